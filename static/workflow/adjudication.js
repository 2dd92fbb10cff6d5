/** Stack the labellers' tracks under the ground truth, and settle each disagreement with a key. */

import { changesNothing } from "../timeline/editing/edits.js";
import { caughtUp, NO_LABELS } from "../timeline/editing/labels.js";
import { server } from "../timeline/server.js";
import { gapsIn, overlapping, spanAt } from "../timeline/spans.js";
import { Stepper } from "../timeline/stepper.js";
import { api, messageOf } from "../web/api.js";
import { fillFromMajority, nullIn, take } from "./decisions.js";
import {
  disagreements,
  majority,
  stretches,
  ties,
  undecided,
  union,
  votedIn,
} from "./disagreements.js";

/** @import {TimelineApi} from "../timeline/api.js" */
/** @import {Labels, Span} from "../timeline/types.js" */
/** @typedef {{tracks: {id: number, name: string}[], settled: Span[], settledUrl: string}} Config */

const SIDE_KEYS = 9;

class Adjudication {
  /**
   * @param {TimelineApi} timeline
   * @param {Labels[]} sides
   * @param {Config} config
   */
  constructor(timeline, sides, { settled, settledUrl }) {
    this.timeline = timeline;
    this.duration = timeline.trial.duration;
    this.sides = sides;
    this.all = stretches(sides, this.duration);
    this.settled = settled;
    this.settledUrl = settledUrl;
    this.lane = timeline.addBands({ id: "disagreements", title: "Disagreements", bands: [] });
    /** @type {Stepper<Span>} */
    this.stepper = new Stepper(timeline, "open disagreement", []);
    timeline.on("labels", () => this.show());
    this.show();
  }

  show() {
    const { disputed, open } = this.#disagreements();
    const bands = disputed.map((range) =>
      spanAt(open, range.start)
        ? { ...range, colour: "--kind-substitution" }
        : { ...range, colour: "--muted", detail: "Decided" },
    );
    this.lane.update({ bands });
    this.stepper.update(open);
  }

  #disagreements() {
    const { sides, all, settled, duration } = this;
    const truth = this.timeline.layers();
    if (sides.length > 1) {
      return { disputed: disagreements(all), open: undecided(all, truth, settled, duration) };
    }
    // A single track can only disagree with the ground truth.
    const whole = { ...truth, progress: { finished: true, done_until: null } };
    const disputed = disagreements(stretches([sides[0], whole], duration));
    const kept = union(settled);
    return { disputed, open: disputed.filter((range) => gapsIn(kept, range).length > 0) };
  }

  /** @param {(range: Span) => unknown} decide */
  onSelection(decide) {
    const range = this.timeline.selection;
    if (range) decide({ start: range.start, end: range.end });
    else this.timeline.notify("Step to a disagreement, or select a range.", "info");
  }

  /** @type {(range: Span, chosen: Labels, summary: string, sources?: Labels[]) => void} */
  take(range, chosen, summary, sources) {
    const ranges = votedIn(chosen, range, this.duration);
    if (!ranges.length) {
      this.timeline.notify("That is not done here, so there is nothing to take.", "info");
      return;
    }
    const edit = take(this.timeline.layers(), ranges, chosen, sources);
    if (changesNothing(edit)) this.keep(ranges, summary);
    else if (this.timeline.commit(edit, summary)) {
      this.#settle(nullIn(ranges, chosen), true);
      this.stepper.step(1);
    }
  }

  /** @param {Span} range */
  takeMajority(range) {
    if (overlapping(ties(this.all), range).length) {
      this.timeline.notify("The tracks are tied here. Take one side.", "info");
    } else this.take(range, majority(this.sides, this.duration), "Took the majority", this.sides);
  }

  /** @type {(ranges: Span[], summary: string) => void} Say that the truth is right as it is. */
  keep(ranges, summary) {
    const redo = () => this.#settle(ranges, true);
    this.timeline.addUndoStep({ summary, undo: () => this.#settle(ranges, false), redo });
    redo();
    this.stepper.step(1);
  }

  fill() {
    const { timeline, sides, settled, duration } = this;
    const edit = fillFromMajority(timeline.layers(), sides, settled, duration);
    timeline.commit(edit, "Filled in the majority");
  }

  /** @type {(ranges: Span[], settled: boolean) => Promise<void>} */
  async #settle(ranges, settled) {
    /** @type {(isOn: boolean) => void} */
    const mark = (isOn) => {
      this.settled = this.settled.filter((each) => !ranges.includes(each));
      if (isOn) this.settled.push(...ranges);
      this.show();
    };
    if (!ranges.length) return;
    mark(settled);
    try {
      await api("POST", this.settledUrl, { ranges, settled }, { keepalive: true });
    } catch (error) {
      mark(!settled);
      this.timeline.notify(`That decision was not saved. ${messageOf(error)}`, "error");
    }
  }
}

/** @type {(timeline: TimelineApi, track: number, title: string) => Promise<Labels>} */
async function addSide(timeline, track, title) {
  const side = caughtUp(NO_LABELS, await server.changes(track, 0));
  const { duration } = timeline.trial;
  const whole = { start: 0, end: duration };
  const shown = side.activity.flatMap((label) =>
    gapsIn(side.ignored, label).map((rest) => ({ ...label, ...rest })),
  );
  const ignored = side.ignored.map((label) => ({ ...label, label: "Ignored", colour: "--muted" }));
  const notDone = gapsIn(votedIn(side, whole, duration), whole).map((rest) => ({
    ...rest,
    label: "Not done yet",
    colour: "--muted",
    strength: 0,
  }));
  timeline.addBands({ id: `track/${track}`, title, bands: [...shown, ...ignored, ...notDone] });
  return side;
}

/** @type {(timeline: TimelineApi, config: Config) => Promise<void>} */
export default async function setUp(timeline, config) {
  /** @type {Labels[]} */
  const sides = [];
  for (const [index, { id, name }] of config.tracks.entries()) {
    sides.push(await addSide(timeline, id, `${index + 1} · ${name}`));
  }
  const judge = new Adjudication(timeline, sides, config);
  if (!timeline.track?.editable) return;

  for (const [index, { name }] of config.tracks.entries()) {
    const summary = `Took the side of ${name}`;
    timeline.addButton({
      label: `Take ${index + 1}`,
      title: `Take the labels of ${name} here`,
      key: index < SIDE_KEYS ? `Shift+${index + 1}` : undefined,
      run: () => judge.onSelection((range) => judge.take(range, sides[index], summary)),
    });
  }
  timeline.addButton({
    label: "Keep",
    title: "The ground truth is right here as it is",
    key: "Shift+0",
    run: () => judge.onSelection((range) => judge.keep([range], "Kept the ground truth")),
  });
  if (sides.length < 2) return;
  timeline.addButton({
    label: "Majority",
    title: "Take the majority here",
    key: "Shift+V",
    run: () => judge.onSelection((range) => judge.takeMajority(range)),
  });
  timeline.addButton({
    label: "Fill from majority",
    title: "Put what most tracks say wherever nothing is decided yet. Ties stay open.",
    primary: !timeline.labels().length,
    run: () => judge.fill(),
  });
}
