/** Labels that a model or a search proposes, in one lane. They only ever fill unlabelled time. */

import { doneUntil } from "../timeline/editing/labels.js";
import { byStart, clipped, gapsIn, overlapping, spanAt, united } from "../timeline/spans.js";
import { openMenu } from "../timeline/view/menu.js";
import { api } from "../web/api.js";
import { h } from "../web/dom.js";
import { counted } from "../web/words.js";
import { Sources } from "./sources.js";

/** @import {Search} from "../similar/search.js" */
/** @import {LaneHandle, TimelineApi} from "../timeline/api.js" */
/** @import {Span} from "../timeline/types.js" */
/** @typedef {Span & {activity: number | null, confidence: number | null}} Suggestion */
/** @typedef {{url: string, searches: string, search: string | null}} Config */

const GROUP = "Suggestions";
/** Less than this, left beside a person's label, is a difference over an edge and no event. */
const SLIVER_S = 1;
const SURE_FROM = 0.9;
const ADVICE = "Shift+Y accepts, Shift+R rejects, an activity's key overrules, Space plays.";

/** @param {Span} span */
const lengthOf = ({ start, end }) => end - start;

class Suggestions {
  /** @type {Suggestion[]} The parts that no label covers. */
  #open = [];
  /** @type {Search | undefined} The search whose hits the lane shows, in place of the model's. */
  #search;
  /** @type {LaneHandle | undefined} */
  #lane;
  /** @type {Suggestion | undefined} The one that `;` last went to. */
  #visited;
  #count = h("span", { class: "muted", role: "status" });
  #elsewhere = h("a", { title: "Go to the best hit in another trial" });
  #timeline;
  #url;
  #choices;
  #clear;

  /**
   * @param {TimelineApi} timeline
   * @param {Config} config
   */
  constructor(timeline, config) {
    this.#timeline = timeline;
    this.#url = config.url;
    this.sources = new Sources(timeline, config);
    timeline.toolbar.append(this.#count, this.#elsewhere);
    this.#choices = this.#addChoices();
    this.#clear = timeline.addButton({
      label: "Clear hits",
      title: "End this search. What you accepted stays",
      run: () => this.sources.endSearch(),
    });
    timeline.on("labels", () => this.#show());
    this.sources.changed.on(() => this.#show());
    this.sources.answered.on(() => this.#announce());
    this.#show();
  }

  #addChoices() {
    const all = () => {
      const acceptAll = { label: "Accept all", run: () => this.#fill(this.#open) };
      const ofHits = [{ label: "Accept down to the selected", run: () => this.#acceptBetter() }];
      const ofModel = [
        { label: `Accept all from ${100 * SURE_FROM}%`, run: () => this.#acceptSure() },
        { label: "Reject all", run: () => this.#rejectAll() },
      ];
      openMenu(buttons[3], [[acceptAll, ...(this.#search ? ofHits : ofModel)]]);
    };
    /** @type {HTMLButtonElement[]} */
    const buttons = [
      { label: "Accept", title: "Accept the selected", key: "Shift+Y", run: () => this.#accept() },
      { label: "Reject", title: "Reject the selected", key: "Shift+R", run: () => this.#reject() },
      {
        label: "Least certain",
        title: "Go to the least certain suggestion, or the most similar hit",
        key: ";",
        run: () => this.#step(),
      },
      { label: "All…", title: "Accept or reject all suggestions", run: all },
    ].map((choice) => this.#timeline.addButton({ ...choice, group: GROUP }));
    return buttons;
  }

  #announce() {
    const { search, model } = this.sources;
    this.#visited = undefined;
    if (!search) {
      const outcome = this.#open.length
        ? "Click a suggestion to accept or reject it."
        : "The model found nothing to add.";
      this.#timeline.notify([...model.warnings, outcome].join(" "));
    } else if (!this.#search || !this.#open.length) {
      this.#timeline.notify("Nothing like it was found in this trial's unlabelled time.");
    } else if (search.ranking.activity) this.#step();
    else this.#timeline.notify("Press the example's activity key, then ; for the best hit.");
  }

  /**
   * @param {Suggestion[]} suggestions
   * @param {(length: number) => number} least How much of one must be free.
   */
  #uncovered(suggestions, least) {
    const labels = this.#timeline.labels();
    return suggestions.flatMap((one) =>
      gapsIn(labels, one)
        .filter((gap) => lengthOf(gap) >= least(lengthOf(one)))
        .map((gap) => ({ ...one, ...gap })),
    );
  }

  #show() {
    const { search, model } = this.sources;
    const proposed = this.#uncovered(model.all, (length) => Math.min(SLIVER_S, length));
    const hits = this.#uncovered(search?.all ?? [], (length) => length / 2);
    this.#search = hits.length || !proposed.length ? search : undefined;
    this.#open = this.#search ? hits : proposed;
    this.#draw();

    for (const control of [this.#count, ...this.#choices]) control.hidden = !this.#open.length;
    this.#choices[2].textContent = this.#search ? "Most similar" : "Least certain";
    this.#clear.hidden = !search;
    const done = doneUntil(this.#timeline.layers(), this.#timeline.trial.duration);
    const passed = this.#open.filter(({ end }) => end <= done).length;
    const warning = passed ? `, ${passed} in done time and so NULL until accepted` : "";
    const noun = this.#search ? "hit" : "suggestion";
    this.#count.textContent = counted(this.#open.length, noun) + warning;
    const others = search?.elsewhere ?? [];
    this.#elsewhere.hidden = !others.length;
    this.#elsewhere.textContent = `${others.length} in other trials`;
    if (others[0])
      this.#elsewhere.href = `${others[0].url}&mark=${others[0].start},${others[0].end}`;
  }

  #draw() {
    const names = new Map(this.#timeline.tier.activities.map(({ id, name }) => [id, name]));
    const bands = this.#open.map(({ start, end, activity, confidence }) => {
      const percent = confidence === null ? "" : `${Math.floor(confidence * 100)}%`;
      const label = `${names.get(activity ?? 0) ?? ""} ${percent}`.trim();
      return { start, end, activity, label, strength: confidence ?? 1, detail: "model-labelled" };
    });
    if (!bands.length) {
      this.#lane?.remove();
      this.#lane = undefined;
      return;
    }
    const lane = {
      id: "suggestions",
      title: GROUP,
      badge: "model-labelled",
      advice: ADVICE,
      bands,
    };
    this.#lane ??= this.#timeline.addBands(lane);
    this.#lane.update({ bands, title: this.#search ? "Similar" : GROUP });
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

  /** @param {number} least */
  #from(least) {
    return this.#open.filter(({ confidence }) => (confidence ?? 0) >= least);
  }

  #acceptSure() {
    const sure = this.#from(SURE_FROM);
    if (sure.length) this.#fill(sure);
    else this.#timeline.notify("The model is not that sure of any.");
  }

  #acceptBetter() {
    const range = this.#chosen();
    if (!range) return;
    const scores = overlapping(this.#open, range).map(({ confidence }) => confidence ?? 0);
    if (this.#fill(this.#from(Math.min(...scores)))) this.#goOn(range);
  }

  /** @param {Suggestion[]} accepted */
  #fill(accepted) {
    const pieces = accepted.flatMap(({ start, end, activity }) =>
      activity ? [{ start, end, activity, origin: "model" }] : [],
    );
    if (pieces.length < accepted.length) {
      const example = this.#search?.example;
      if (example) this.#timeline.reveal(example.start, example.end);
      const where = example ? "It is selected" : `It is in ${this.#search?.ranking.trial}`;
      this.#timeline.notify(`The example has no activity yet. ${where}: press its activity's key.`);
      return false;
    }
    return this.#timeline.fill(pieces, `Accept ${counted(pieces.length, "suggestion")}`);
  }

  #reject() {
    const range = this.#chosen();
    if (!range) return;
    const search = this.#search;
    // A hit is one event, and is rejected whole.
    const [{ start, end }] = united([range, ...overlapping(search?.all ?? [], range)]);
    const body = { start, end, search: search?.id };
    this.#dismiss({ start, end }, () => api("POST", `${this.#url}reject/`, body));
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
    const source = this.#search ?? this.sources.model;
    const search = this.#search?.id;
    /** @type {Suggestion[]} */
    let met = [];
    const redo = () => {
      met = overlapping(source.all, range);
      source.all = source.all.flatMap((one) =>
        gapsIn([range], one).map((gap) => ({ ...one, ...gap })),
      );
      this.sources.send(request);
    };
    const undo = () => {
      const suggestions = met.map((one) => ({ ...one, search }));
      const others = source.all.filter((one) => !overlapping(met, one).length);
      source.all = [...others, ...met].sort(byStart);
      this.sources.send(() => api("POST", `${this.#url}restore/`, { suggestions }));
      if (met.length === 1) this.#timeline.reveal(met[0].start, met[0].end);
    };
    redo();
    this.#timeline.addUndoStep({ summary, undo, redo });
  }

  /** @param {Span} settled Select the next, by time or by rank, so that keys alone review all. */
  #goOn(settled) {
    const next = this.#open.find(({ start }) => start >= settled.end);
    const byRank = this.#search || settled.start === this.#visited?.start;
    if (this.#open.length && byRank) this.#step();
    else if (next) this.#timeline.reveal(next.start, next.end);
    else this.#timeline.select(null);
  }

  /** To the most similar hit, or the least certain suggestion. Pressed again, to the next. */
  #step() {
    const order = this.#search ? -1 : 1;
    const ranked = this.#open.toSorted(
      (a, b) => order * ((a.confidence ?? 2) - (b.confidence ?? 2)),
    );
    const stillThere = this.#timeline.selection?.start === this.#visited?.start;
    const at = stillThere ? ranked.findIndex(({ start }) => start === this.#visited?.start) : -1;
    this.#visited = ranked[(at + 1) % ranked.length];
    this.#timeline.reveal(this.#visited.start, this.#visited.end);
  }
}

/** @type {(timeline: TimelineApi, config: Config) => Promise<void>} */
export default function setUp(timeline, config) {
  return new Suggestions(timeline, config).sources.load();
}
