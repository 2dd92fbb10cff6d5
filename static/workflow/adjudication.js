/** Stack the labellers' tracks under the ground truth, and settle each disagreement with a key. */

import { Stepper } from "../timeline/stepper.js";
import { disagreements, majority, mended, stretches } from "./disagreements.js";

const SIDE_KEYS = 9;

/**
 * @param {import("../timeline/api.js").TimelineApi} timeline
 * @param {{tracks: {id: number, name: string}[]}} config
 */
export default async function setUp(timeline, { tracks }) {
  /** @type {import("./disagreements.js").Piece[][]} */
  const sides = [];
  for (const [index, { id, name }] of tracks.entries()) {
    const lane = await timeline.addTrack({ track: id, title: `${index + 1} · ${name}` });
    sides.push(lane.labels);
  }
  // A single track can only disagree with the ground truth.
  const all = stretches(sides.length > 1 ? sides : [...sides, timeline.labels()]);
  const disputed = disagreements(all);
  const { pieces: agreed, ties } = majority(all);
  const bands = disputed.map(({ start, end }) => ({ start, end, colour: "--kind-substitution" }));
  timeline.addBands({ id: "disagreements", title: "Disagreements", bands });
  const stepper = new Stepper(timeline, "disagreement", disputed);
  if (!timeline.track?.editable) return;

  /**
   * @param {import("./disagreements.js").Piece[]} chosen
   * @param {string} summary
   */
  const take = (chosen, summary) => {
    if (!timeline.selection)
      return timeline.notify("Step to a disagreement, or select a range.", "info");
    const { start, end, pieces } = mended(timeline.selection, chosen, timeline.labels());
    timeline.paint(start, end, pieces, summary);
    stepper.step(1);
  };
  const takeMajority = () => {
    const range = timeline.selection;
    if (range && ties.some((tie) => tie.end > range.start && tie.start < range.end)) {
      return timeline.notify("The tracks are tied here. Take one side.", "info");
    }
    take(agreed, "Took the majority");
  };

  for (const [index, { name }] of tracks.entries()) {
    timeline.addButton({
      label: `Take ${index + 1}`,
      title: `Take the labels of ${name} here`,
      key: index < SIDE_KEYS ? `Shift+${index + 1}` : undefined,
      run: () => take(sides[index], `Took the side of ${name}`),
    });
  }
  if (sides.length < 2) return;
  timeline.addButton({
    label: "Majority",
    title: "Take the majority here",
    key: "Shift+V",
    run: takeMajority,
  });
  const fillAll = () =>
    timeline.paint(0, timeline.trial.duration, agreed, "Filled in the majority");
  timeline.addButton({
    label: "Fill from majority",
    title: "Set the whole ground truth to what most tracks say. Ties stay empty.",
    primary: !timeline.labels().length,
    run: fillAll,
  });
}
