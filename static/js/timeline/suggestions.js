/** Labels that a model proposes, in a lane of their own. They only ever fill unlabelled time. */

import { api, messageOf } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { byStart, clipped, gapsIn, overlapping, spanAt } from "./spans.js";
import { counted } from "./view/controls.js";
import { openMenu } from "./view/menu.js";

/** @import {LaneHandle, Studio} from "./studio.js" */
/** @typedef {{id: number | string, start: number, end: number, activity: number, confidence: number}} Suggestion */
/** @typedef {{job: {state: string, progress: number, error: string} | null, suggestions: Suggestion[]}} Answer */
/** @typedef {{url: string, rejectUrl: string}} Config */

const POLL_MS = 700;
const GROUP = "Suggestions";
/** What is left of a suggestion beside a person's label is dropped if it is shorter than this. */
const SLIVER_S = 0.05;

class Suggestions {
  /** @type {Suggestion[]} */
  #all = [];
  /** @type {Suggestion[]} The parts that no label covers. */
  #open = [];
  /** @type {LaneHandle | undefined} */
  #lane;
  /** @type {Suggestion | undefined} The least certain one that was last jumped to. */
  #visited;
  #status = h("span", { class: "suggestion-status", role: "status" });
  #studio;
  #config;
  #ask;
  #choices;

  /**
   * @param {Studio} studio
   * @param {Config} config
   */
  constructor(studio, config) {
    this.#studio = studio;
    this.#config = config;
    const sources = [
      { label: "Learn from the labelled part of this trial", run: () => this.#start("trial") },
      { label: "Learn from the whole project", run: () => this.#start("project") },
    ];
    this.#ask = studio.addButton({
      label: "Suggest labels",
      run: () => openMenu(this.#ask, [sources]),
    });
    const everything = { start: 0, end: Infinity };
    this.#choices = [
      {
        label: "Accept",
        title: "Accept the selected suggestions",
        key: "Shift+Y",
        run: () => this.#accept(),
      },
      {
        label: "Reject",
        title: "Reject the selected suggestions",
        key: "Shift+R",
        run: () => this.#reject(),
      },
      {
        label: "Least certain",
        title: "Go to the least certain",
        key: ";",
        run: () => this.#leastCertain(),
      },
      { label: "Accept all", run: () => this.#accept(everything) },
      { label: "Reject all", run: () => this.#reject(everything) },
    ].map((choice) => studio.addButton({ ...choice, group: GROUP }));
    studio.toolbar.append(this.#status);
    studio.on("labels", () => this.#show());
    this.#show();
  }

  /**
   * @param {Promise<Answer>} request
   * @param {boolean} awaited Whether the user is waiting for this job's outcome.
   */
  async follow(request, awaited = false) {
    try {
      const { job, suggestions } = await request;
      const working = job?.state === "queued" || job?.state === "running";
      this.#all = suggestions.sort(byStart);
      this.#ask.disabled = working;
      this.#show();
      if (job && working) {
        this.#status.textContent = `Learning… ${Math.round(job.progress * 100)}%`;
        setTimeout(() => this.follow(api("GET", this.#config.url), true), POLL_MS);
      } else if (awaited && job?.state === "failed") this.#studio.notify(job.error, "error");
      else if (awaited && !this.#open.length)
        this.#studio.notify("The model found nothing to add.");
    } catch (error) {
      this.#ask.disabled = false;
      this.#show();
      this.#studio.notify(messageOf(error), "error");
    }
  }

  /** @param {"trial" | "project"} source */
  async #start(source) {
    this.#ask.disabled = true;
    await this.#studio.saved();
    await this.follow(api("POST", this.#config.url, { source }), true);
  }

  #show() {
    const labels = this.#studio.labels();
    this.#open = this.#all.flatMap((one) =>
      gapsIn(labels, one)
        .filter(({ start, end }) => end - start >= Math.min(SLIVER_S, one.end - one.start))
        .map((gap) => ({ ...one, ...gap })),
    );
    const names = new Map(this.#studio.tier.activities.map(({ id, name }) => [id, name]));
    const bands = this.#open.map((one) => ({
      ...one,
      label: `${names.get(one.activity) ?? ""} ${Math.round(one.confidence * 100)}%`,
      strength: one.confidence,
      detail: "model-labelled",
    }));
    if (this.#all.length) {
      this.#lane ??= this.#studio.addBands({
        id: "suggestions",
        title: GROUP,
        badge: "model-labelled",
        bands,
      });
      this.#lane.update({ bands });
    } else {
      this.#lane?.remove();
      this.#lane = undefined;
    }
    for (const choice of this.#choices) choice.hidden = !bands.length;
    if (!this.#ask.disabled)
      this.#status.textContent = bands.length ? counted(bands.length, "suggestion") : "";
  }

  /** The selection, or else the suggestion at the playhead. */
  get #chosen() {
    const range = this.#studio.selection ?? spanAt(this.#open, this.#studio.playhead);
    if (range && overlapping(this.#open, range).length) return range;
    this.#studio.notify("Click a suggestion first, or drag across several.");
    return undefined;
  }

  #accept(range = this.#chosen) {
    if (!range) return;
    const pieces = clipped(this.#open, range).map((one) => ({ ...one, origin: "model" }));
    if (this.#studio.fill(pieces, `Accept ${counted(pieces.length, "suggestion")}`))
      this.#goOn(range.end);
  }

  async #reject(range = this.#chosen) {
    if (!range) return;
    const ids = new Set(overlapping(this.#open, range).map(({ id }) => id));
    try {
      await api("POST", this.#config.rejectUrl, { ids: [...ids] });
    } catch (error) {
      return this.#studio.notify(messageOf(error), "error");
    }
    this.#all = this.#all.filter(({ id }) => !ids.has(id));
    this.#show();
    this.#goOn(range.end);
  }

  /** @param {number} time Select the next suggestion, so that one key after another reviews them. */
  #goOn(time) {
    const next = this.#open.find(({ start }) => start >= time);
    if (next) this.#studio.reveal(next.start, next.end);
    else this.#studio.select(null);
  }

  /** Pressed again, it goes on to the next least certain. */
  #leastCertain() {
    const ranked = [...this.#open].sort((a, b) => a.confidence - b.confidence);
    const { selection } = this.#studio;
    const shown = this.#visited && selection?.start === this.#visited.start;
    const at = shown ? ranked.findIndex(({ start }) => start === selection?.start) : -1;
    this.#visited = ranked[(at + 1) % ranked.length];
    this.#studio.reveal(this.#visited.start, this.#visited.end);
  }
}

/** @type {(studio: Studio, config: Config) => Promise<void>} */
export default function setUp(studio, config) {
  return new Suggestions(studio, config).follow(api("GET", config.url));
}
