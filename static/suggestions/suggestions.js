/** Labels that a model proposes, in a lane of their own. They only ever fill unlabelled time. */

import { doneUntil } from "../timeline/editing/labels.js";
import { Work } from "../timeline/job-progress.js";
import { byStart, clipped, gapsIn, overlapping, spanAt } from "../timeline/spans.js";
import { openMenu } from "../timeline/view/menu.js";
import { api } from "../web/api.js";
import { h } from "../web/dom.js";
import { counted } from "../web/words.js";

/** @import {Job} from "../web/jobs.js" */
/** @import {LaneHandle, TimelineApi} from "../timeline/api.js" */
/** @import {Span} from "../timeline/types.js" */
/** @typedef {Span & {activity: number, confidence: number}} Suggestion */
/** @typedef {{job: Job | null, warnings: string[], suggestions: Suggestion[]}} Answer */

const GROUP = "Suggestions";
/** Less than this, left beside a person's label, is a difference over an edge and no event. */
const SLIVER_S = 1;
const SURE_FROM = 0.9;
const ADVICE = "Shift+Y accepts, Shift+R rejects, an activity's key overrules, Space plays.";

class Suggestions {
  /** @type {Suggestion[]} */
  #all = [];
  /** @type {Suggestion[]} The parts that no label covers. */
  #open = [];
  /** @type {LaneHandle | undefined} */
  #lane;
  /** @type {Suggestion | undefined} The one that "Least certain" last went to. */
  #visited;
  #count = h("span", { class: "muted", role: "status" });
  #sent = Promise.resolve();
  #timeline;
  #url;
  #work;
  #ask;
  #choices;

  /**
   * @param {TimelineApi} timeline
   * @param {string} url
   */
  constructor(timeline, url) {
    this.#timeline = timeline;
    this.#url = url;
    this.#work = new Work(timeline);
    const sources = [
      { label: "Learn from the whole project", run: () => this.#start("project") },
      { label: "Learn from this trial alone", run: () => this.#start("trial") },
    ];
    this.#ask = timeline.addButton({
      label: "Suggest labels",
      title: "Train a model on what is labelled so far, and let it propose the rest",
      run: () => openMenu(this.#ask, [sources]),
    });
    timeline.toolbar.append(this.#work.element, this.#count);
    this.#choices = this.#addChoices();
    timeline.on("labels", () => this.#show());
    this.#show();
  }

  async load() {
    /** @type {Answer} */
    const { job, suggestions } = await api("GET", this.#url);
    this.#take(suggestions);
    if (job && !job.ended_at) this.#follow(job);
  }

  #addChoices() {
    const all = () =>
      openMenu(buttons[3], [
        [
          { label: "Accept all", run: () => this.#fill(this.#open) },
          { label: `Accept all from ${100 * SURE_FROM}%`, run: () => this.#acceptSure() },
          { label: "Reject all", run: () => this.#rejectAll() },
        ],
      ]);
    /** @type {HTMLButtonElement[]} */
    const buttons = [
      { label: "Accept", title: "Accept the selected", key: "Shift+Y", run: () => this.#accept() },
      { label: "Reject", title: "Reject the selected", key: "Shift+R", run: () => this.#reject() },
      {
        label: "Least certain",
        title: "Go to the least certain",
        key: ";",
        run: () => this.#leastCertain(),
      },
      { label: "All…", title: "Accept or reject all suggestions", run: all },
    ].map((choice) => this.#timeline.addButton({ ...choice, group: GROUP }));
    return buttons;
  }

  /** @param {"trial" | "project"} learn_from */
  async #start(learn_from) {
    this.#ask.disabled = true;
    await Promise.all([this.#timeline.saved(), this.#sent]);
    const job = await this.#work.attempt(api("POST", this.#url, { learn_from }));
    this.#ask.disabled = false;
    if (job) await this.#follow(job);
  }

  /** @param {Job} job */
  async #follow(job) {
    this.#ask.disabled = true;
    const done = await this.#work.follow(job);
    /** @type {Answer | false} */
    const answer = done && (await this.#work.attempt(api("GET", this.#url)));
    this.#ask.disabled = false;
    if (!answer) return;
    this.#take(answer.suggestions);
    const outcome = this.#open.length
      ? "Click a suggestion to accept or reject it."
      : "The model found nothing to add.";
    this.#timeline.notify([...answer.warnings, outcome].join(" "));
  }

  /** @param {Suggestion[]} suggestions */
  #take(suggestions) {
    this.#all = suggestions;
    this.#show();
  }

  #show() {
    const labels = this.#timeline.labels();
    this.#open = this.#all.flatMap((one) =>
      gapsIn(labels, one)
        .filter(({ start, end }) => end - start >= Math.min(SLIVER_S, one.end - one.start))
        .map((gap) => ({ ...one, ...gap })),
    );
    const names = new Map(this.#timeline.tier.activities.map(({ id, name }) => [id, name]));
    const bands = this.#open.map((one) => ({
      ...one,
      label: `${names.get(one.activity) ?? ""} ${Math.floor(one.confidence * 100)}%`,
      strength: one.confidence,
      detail: "model-labelled",
    }));
    if (bands.length) {
      const lane = {
        id: "suggestions",
        title: GROUP,
        badge: "model-labelled",
        advice: ADVICE,
        bands,
      };
      this.#lane ??= this.#timeline.addBands(lane);
      this.#lane.update({ bands });
    } else {
      this.#lane?.remove();
      this.#lane = undefined;
    }
    for (const control of [this.#count, ...this.#choices]) control.hidden = !bands.length;
    const done = doneUntil(this.#timeline.layers(), this.#timeline.trial.duration);
    const passed = bands.filter(({ end }) => end <= done).length;
    const warning = passed ? `, ${passed} in done time and so NULL until accepted` : "";
    this.#count.textContent = counted(bands.length, "suggestion") + warning;
  }

  /** The selection, or else the suggestion at the playhead. */
  #chosen() {
    const range = this.#timeline.selection ?? spanAt(this.#open, this.#timeline.playhead);
    if (range && overlapping(this.#open, range).length) return range;
    this.#timeline.notify("Click a suggestion first, or drag across several.");
    return undefined;
  }

  #accept() {
    const range = this.#chosen();
    if (range && this.#fill(clipped(this.#open, range))) this.#goOn(range);
  }

  #acceptSure() {
    const sure = this.#open.filter(({ confidence }) => confidence >= SURE_FROM);
    if (sure.length) this.#fill(sure);
    else this.#timeline.notify("The model is not that sure of any.");
  }

  /** @param {Suggestion[]} accepted */
  #fill(accepted) {
    const pieces = accepted.map((one) => ({ ...one, origin: "model" }));
    return this.#timeline.fill(pieces, `Accept ${counted(pieces.length, "suggestion")}`);
  }

  #reject() {
    const range = this.#chosen();
    if (!range) return;
    const { start, end } = range;
    this.#dismiss({ start, end }, () => api("POST", `${this.#url}reject/`, { start, end }));
    this.#goOn(range);
  }

  #rejectAll() {
    this.#dismiss({ start: 0, end: Infinity }, () => api("DELETE", this.#url));
  }

  /**
   * Take the suggestions in a range away, as one undo step.
   * @param {Span} range
   * @param {() => Promise<unknown>} request
   */
  #dismiss(range, request) {
    const summary = `Reject ${counted(overlapping(this.#open, range).length, "suggestion")}`;
    /** @type {Suggestion[]} */
    let met = [];
    const redo = () => {
      met = overlapping(this.#all, range);
      const left = this.#all.flatMap((one) =>
        gapsIn([range], one).map((gap) => ({ ...one, ...gap })),
      );
      this.#change(left, request);
    };
    const undo = () => {
      const suggestions = met;
      const others = this.#all.filter((one) => !overlapping(suggestions, one).length);
      const restore = () => api("POST", `${this.#url}restore/`, { suggestions });
      this.#change([...others, ...suggestions].sort(byStart), restore);
      if (suggestions.length === 1) this.#timeline.reveal(met[0].start, met[0].end);
    };
    redo();
    this.#timeline.addUndoStep({ summary, undo, redo });
  }

  /**
   * It shows at once, so that the next key already meets it. Requests go out in order.
   * @param {Suggestion[]} suggestions
   * @param {() => Promise<unknown>} request
   */
  #change(suggestions, request) {
    this.#take(suggestions);
    this.#sent = this.#sent.then(async () => {
      if ((await this.#work.attempt(request())) === false) await this.#work.attempt(this.load());
    });
  }

  /** @param {Span} settled Select the next, by time or by doubt, so that keys alone review all. */
  #goOn(settled) {
    const next = this.#open.find(({ start }) => start >= settled.end);
    if (this.#open.length && settled.start === this.#visited?.start) this.#leastCertain();
    else if (next) this.#timeline.reveal(next.start, next.end);
    else this.#timeline.select(null);
  }

  /** Pressed again, it goes on to the next least certain. */
  #leastCertain() {
    const ranked = [...this.#open].sort((a, b) => a.confidence - b.confidence);
    const stillThere = this.#timeline.selection?.start === this.#visited?.start;
    const at = stillThere ? ranked.findIndex(({ start }) => start === this.#visited?.start) : -1;
    this.#visited = ranked[(at + 1) % ranked.length];
    this.#timeline.reveal(this.#visited.start, this.#visited.end);
  }
}

/** @type {(timeline: TimelineApi, config: {url: string}) => Promise<void>} */
export default function setUp(timeline, { url }) {
  return new Suggestions(timeline, url).load();
}
