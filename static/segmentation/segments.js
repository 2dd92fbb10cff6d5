/** Segments found with no labels and no classifier, to be named one key press each. */

import { StageLanes } from "../stages/lanes.js";
import { Work } from "../timeline/job-progress.js";
import { overlapping, spanAt } from "../timeline/spans.js";
import { api } from "../web/api.js";
import { h } from "../web/dom.js";
import { counted } from "../web/words.js";
import { askForSegments } from "./dialog.js";

/** @import {Job} from "../web/jobs.js" */
/** @import {LaneHandle, TimelineApi} from "../timeline/api.js" */
/** @import {Span} from "../timeline/types.js" */
/** @import {Segmenting} from "./dialog.js" */
/** @typedef {Segmenting & {segments: Span[], warnings: string[]}} Found */
/** @typedef {{url: string, segmentersUrl: string}} Config */

const GROUP = "Segments";
const ADVICE = "An activity's key labels it, Shift+O goes to the next, Space plays it.";

class Segments {
  /** @type {Found | null} */
  #found = null;
  /** @type {LaneHandle | undefined} */
  #lane;
  /** @type {Span | undefined} The one that "Next segment" went to. Labelling it goes on. */
  #visited;
  #threshold = 0;
  #count = h("span", { class: "muted", role: "status" });
  #timeline;
  #config;
  #work;
  #stages;
  #again;
  #choices;

  /**
   * @param {TimelineApi} timeline
   * @param {Config} config
   */
  constructor(timeline, config) {
    this.#timeline = timeline;
    this.#config = config;
    this.#work = new Work(timeline);
    this.#stages = new StageLanes(timeline, `${config.url}stages/`, {
      id: "segments",
      onThreshold: (value) => this.#offerThreshold(value),
    });
    timeline.addButton({
      label: "Find segments",
      title: "Cut the trial into stretches to label, with no labels to learn from",
      run: () => this.#ask(),
    });
    timeline.toolbar.append(this.#work.element, this.#count);
    this.#again = timeline.addButton({ label: "", primary: true, run: () => this.#useThreshold() });
    this.#choices = [
      { label: "Next segment", key: "Shift+O", group: GROUP, run: () => this.#next() },
      { label: "Remove segments", run: () => this.#remove() },
    ].map((choice) => timeline.addButton(choice));
    // Later, since whoever made the label goes on to select it.
    timeline.on("labels", () => queueMicrotask(() => this.#goOnIfLabelled()));
    this.#show(null);
  }

  async load() {
    /** @type {{job: Job | null, found: Found | null}} */
    const { job, found } = await api("GET", this.#config.url);
    this.#show(found);
    if (found) await this.#stages.show();
    if (job && !job.ended_at) this.#follow(job);
  }

  get #segments() {
    return this.#found?.segments ?? [];
  }

  async #ask() {
    const segmenters = await this.#work.attempt(api("GET", this.#config.segmentersUrl));
    if (segmenters) askForSegments(segmenters, this.#found, (asked) => this.#start(asked));
  }

  /** @param {Segmenting} asked */
  async #start(asked) {
    this.#follow(await api("POST", this.#config.url, asked));
  }

  /** @param {Job} job */
  async #follow(job) {
    if (!(await this.#work.follow(job))) return;
    if ((await this.#work.attempt(this.load())) === false) return;
    const advice = "Press Shift+O for the next segment, then an activity's key.";
    this.#timeline.notify(this.#found?.warnings.join(" ") || advice);
  }

  /** @param {Found | null} found */
  #show(found) {
    this.#found = found;
    this.#lane?.remove();
    this.#stages.remove();
    const bands = this.#segments.map((span, index) => ({
      ...span,
      label: String(index + 1),
      colour: "--series-8",
    }));
    this.#lane = found
      ? this.#timeline.addBands({ id: "segments", title: GROUP, advice: ADVICE, bands })
      : undefined;
    this.#count.textContent = counted(bands.length, "segment");
    for (const control of [this.#count, ...this.#choices]) control.hidden = !found;
    this.#again.hidden = true;
  }

  /** @param {number} value */
  #offerThreshold(value) {
    this.#threshold = value;
    this.#again.textContent = `Use threshold ${value}`;
    this.#again.hidden = value === this.#stages.threshold;
  }

  #useThreshold() {
    if (!this.#found) return;
    const { segmenter, parameters } = this.#found;
    const asked = { segmenter, parameters: { ...parameters, threshold: this.#threshold } };
    this.#work.attempt(this.#start(asked));
  }

  async #remove() {
    if ((await this.#work.attempt(api("DELETE", this.#config.url))) !== false) this.#show(null);
  }

  /** @param {Span} segment */
  #isLabelled({ start, end }) {
    return Boolean(spanAt(this.#timeline.labels(), (start + end) / 2));
  }

  #next() {
    const after = this.#timeline.selection?.end ?? this.#timeline.playhead;
    const later = overlapping(this.#segments, { start: after, end: Infinity });
    this.#visited = later.find((segment) => !this.#isLabelled(segment));
    if (this.#visited) this.#timeline.reveal(this.#visited.start, this.#visited.end);
    else this.#timeline.notify("There is no unlabelled segment after this point.");
  }

  #goOnIfLabelled() {
    const [segment, { selection }] = [this.#visited, this.#timeline];
    if (!segment || !this.#isLabelled(segment)) return;
    this.#visited = undefined;
    if (selection?.start === segment.start && selection.end === segment.end) this.#next();
  }
}

/** @type {(timeline: TimelineApi, config: Config) => Promise<void>} */
export default function setUp(timeline, config) {
  return new Segments(timeline, config).load();
}
