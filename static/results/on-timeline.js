/** A result on the timeline: prediction under truth, its errors, and keys to step through them. */

import { api, messageOf } from "../web/api.js";
import { h } from "../web/dom.js";

/**
 * @import {TimelineApi} from "../timeline/api.js"
 *
 * @typedef {object} Config
 * @property {string} title
 * @property {string} page The result's page.
 * @property {string} api The result's API route.
 * @property {string[]} kinds
 * @property {boolean} mayRescore
 *
 * @typedef {{start: number, end: number, name: string, activity: number | null}} Scored
 * @typedef {{index: number, trial: number, start: number, end: number, term: string,
 *   cell: string, description: string}} Moment
 */

const FROM_LIST = "list";
const ANY_KIND = "any";
const SAME_S = 1e-6;

/** @param {Scored[]} labels */
const asBands = (labels) => labels.map((each) => ({ ...each, label: each.name }));

/** Steps through the list that the moment came from, or through this trial's errors of one kind. */
class Stepper {
  /**
   * @param {TimelineApi} timeline
   * @param {Config} config
   * @param {Moment[]} errors
   */
  constructor(timeline, config, errors) {
    this.timeline = timeline;
    this.config = config;
    this.errors = errors;
    this.list = timeline.param("list");
    /** The query of the view that the moment was opened from. */
    this.back = timeline.param("back") ?? this.list ?? "";
    this.status = h("span", { class: "muted", role: "status", id: "result-status" });
    this.listOption = h("option", { value: FROM_LIST }, "The list");
    const options = [ANY_KIND, ...config.kinds].map((kind) => {
      const name = kind === ANY_KIND ? "any error" : kind;
      return h("option", { value: kind }, `This trial: ${name} (${this.#ofKind(kind).length})`);
    });
    const value = timeline.param("kind") ?? (this.list === null ? ANY_KIND : FROM_LIST);
    const props = { class: "small", ariaLabel: "Errors to step through", value };
    this.choice = h("select", props, this.list !== null && this.listOption, options);
    this.choice.style.maxWidth = "280px";
    this.choice.addEventListener("change", () => this.follow(this.choice.value));
    /** Steps wait for one another, so that each quick key press counts. */
    this.queue = Promise.resolve();
  }

  /** @param {string} kind */
  follow(kind) {
    this.choice.value = kind;
    this.choice.blur();
    this.timeline.setParam("kind", kind === FROM_LIST ? null : kind);
  }

  /** @param {number} direction 0 only says where we are. */
  step(direction) {
    const move = () =>
      this.choice.value === FROM_LIST || !direction
        ? this.#inList(direction)
        : this.#inTrial(direction);
    this.queue = this.queue
      .then(move)
      .catch((error) => this.timeline.notify(messageOf(error), "error"));
  }

  /** @type {(moment: Moment, index: number, count: number) => void} */
  say(moment, index, count) {
    this.status.textContent = `${index + 1} of ${count}: ${moment.description}`;
  }

  /** @param {Moment} moment */
  land({ index }) {
    const moment = this.errors[index];
    const kin = this.#ofKind(moment.term);
    this.follow(moment.term);
    this.say(moment, kin.indexOf(moment), kin.length);
  }

  /** @param {string} kind */
  #ofKind(kind) {
    return this.errors.filter(({ term }) => kind === ANY_KIND || term === kind);
  }

  /** @param {number} direction */
  async #inList(direction) {
    const { timeline, config } = this;
    const resume = direction > 0 ? timeline.param("resume") : null;
    const at = Number(resume ?? Number(timeline.param("at")) + direction);
    if (direction) timeline.setParam("resume", null);
    if (at < 0) return timeline.notify("This is the first of the list.");
    const found = await api("GET", `${config.api}segments/?${this.list}&offset=${at}&limit=1`);
    this.listOption.textContent = found.title;
    /** @type {Moment | undefined} */
    const moment = found.results[0];
    if (!moment) return timeline.notify("This is the last of the list.");
    if (moment.trial !== timeline.trial.id && direction) {
      await timeline.saved();
      const place = `start=${moment.start}&end=${moment.end}&at=${at}`;
      const origin = new URLSearchParams({ list: this.list ?? "", back: this.back });
      return location.replace(`${config.page}trials/${moment.trial}/?${place}&${origin}`);
    }
    timeline.setParam("at", at);
    if (direction) this.#show(moment);
    if (timeline.param("resume") === null) this.say(moment, at, found.count);
  }

  /** @param {number} direction */
  async #inTrial(direction) {
    const { timeline } = this;
    const kin = this.#ofKind(this.choice.value);
    const from = timeline.selection?.start ?? timeline.playhead - 2 * SAME_S;
    const index =
      direction > 0
        ? kin.findIndex(({ start }) => start > from + SAME_S)
        : kin.findLastIndex(({ start }) => start < from - SAME_S);
    if (index < 0)
      return timeline.notify(`No ${direction > 0 ? "later" : "earlier"} one in this trial.`);
    this.#show(kin[index]);
    this.say(kin[index], index, kin.length);
  }

  /** @param {Moment} moment */
  #show({ start, end }) {
    const margin = Math.max(0.75 * (end - start), 2);
    this.timeline.reveal(start, end);
    this.timeline.show(Math.max(start - margin, 0), end + margin);
  }
}

/**
 * @param {TimelineApi} timeline
 * @param {Scored[]} prediction
 */
function takePrediction(timeline, prediction) {
  const range = timeline.selection;
  if (!range) return timeline.notify("Select the stretch in which the prediction is right.");
  const pieces = prediction.filter(({ start, end }) => start < range.end && end > range.start);
  if (pieces.some(({ activity }) => activity === null)) {
    return timeline.notify("The prediction here is not one of this tier's activities.", "error");
  }
  const labels = pieces.map(({ start, end, activity }) => ({
    start,
    end,
    activity,
    origin: "model",
  }));
  timeline.paint(range.start, range.end, /** @type {any} */ (labels), "Took the prediction");
}

/**
 * @param {TimelineApi} timeline
 * @param {Config} config
 */
async function rescore(timeline, config) {
  try {
    await timeline.saved();
    const address = timeline.address();
    address.searchParams.set("result", (await api("POST", `${config.api}rescore/`)).id);
    // A mended error leaves the list, so the next one moves up to this place.
    const at = timeline.param("at");
    if (at !== null) address.searchParams.set("resume", at);
    location.replace(address);
  } catch (error) {
    timeline.notify(messageOf(error), "error");
  }
}

/**
 * @param {TimelineApi} timeline
 * @param {Config} config
 */
export default async function setUp(timeline, config) {
  /** @type {{prediction: Scored[], truth: Scored[], wrong_segments: Moment[], moved_on: boolean}} */
  const outcome = await api("GET", `${config.api}trials/${timeline.trial.id}/`);
  const stepper = new Stepper(timeline, config, outcome.wrong_segments);
  if (outcome.moved_on) {
    timeline.addBands({
      id: "result/truth",
      title: "Truth as scored",
      bands: asBands(outcome.truth),
    });
  }
  const bands = asBands(outcome.prediction);
  timeline.addBands({
    id: "result/prediction",
    title: "Prediction",
    badge: "model-labelled",
    bands,
  });
  timeline.addBands({
    id: "result/errors",
    title: "Errors",
    bands: outcome.wrong_segments.map((moment) => ({
      ...moment,
      label: moment.term,
      colour: `--kind-${moment.term}`,
      detail: `${moment.cell}: ${moment.description}`,
    })),
    onClick: (band) => stepper.land(band),
  });

  const back = {
    class: "button small",
    href: `${config.page}?${stepper.back}`,
    title: config.title,
  };
  timeline.toolbar.append(h("a", back, "← Result"), stepper.choice);
  const group = "Result";
  timeline.addButton({
    label: "Previous error",
    key: "Shift+W",
    group,
    run: () => stepper.step(-1),
  });
  timeline.addButton({ label: "Next error", key: "Shift+E", group, run: () => stepper.step(1) });
  if (timeline.track?.editable) {
    timeline.addButton({
      label: "Take the prediction",
      title: "Where the label was wrong: replace the selected stretch with the prediction",
      run: () => takePrediction(timeline, outcome.prediction),
    });
  }
  if (config.mayRescore) {
    const title = "The labels have moved on. Score the same predictions against them";
    const run = () => rescore(timeline, config);
    const button = timeline.addButton({ label: "Re-score", title, primary: true, run });
    button.hidden = !outcome.moved_on;
    const scored = JSON.stringify(timeline.labels());
    timeline.on("labels", () => {
      button.hidden &&= JSON.stringify(timeline.labels()) === scored;
    });
  }
  timeline.toolbar.append(stepper.status);
  if (stepper.list !== null) stepper.step(0);
}
