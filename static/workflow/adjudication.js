/** Stack the labellers' tracks under the ground truth, and settle each disagreement with a key. */

import { Stepper } from "../timeline/stepper.js";
import { disagreements, majority, mended, stretches } from "./disagreements.js";

const SIDE_KEYS = 9;

/**
 * @param {import("../timeline/studio.js").Studio} studio
 * @param {{tracks: {id: number, name: string}[]}} config
 */
export default async function setUp(studio, { tracks }) {
  /** @type {import("./disagreements.js").Piece[][]} */
  const sides = [];
  for (const [index, { id, name }] of tracks.entries()) {
    const lane = await studio.addTrack({ track: id, title: `${index + 1} · ${name}` });
    sides.push(lane.labels);
  }
  // A single track can only disagree with the ground truth.
  const all = stretches(sides.length > 1 ? sides : [...sides, studio.labels()]);
  const disputed = disagreements(all);
  const { pieces: agreed, ties } = majority(all);
  const bands = disputed.map(({ start, end }) => ({ start, end, colour: "--kind-substitution" }));
  studio.addBands({ id: "disagreements", title: "Disagreements", bands });
  const stepper = new Stepper(studio, "disagreement", disputed);
  if (!studio.track?.editable) return;

  /**
   * @param {import("./disagreements.js").Piece[]} chosen
   * @param {string} summary
   */
  const take = (chosen, summary) => {
    if (!studio.selection)
      return studio.notify("Step to a disagreement, or select a range.", "info");
    const { start, end, pieces } = mended(studio.selection, chosen, studio.labels());
    studio.paint(start, end, pieces, summary);
    stepper.step(1);
  };
  const takeMajority = () => {
    const range = studio.selection;
    if (range && ties.some((tie) => tie.end > range.start && tie.start < range.end)) {
      return studio.notify("The tracks are tied here. Take one side.", "info");
    }
    take(agreed, "Took the majority");
  };

  for (const [index, { name }] of tracks.entries()) {
    studio.addButton({
      label: `Take ${index + 1}`,
      title: `Take the labels of ${name} here`,
      key: index < SIDE_KEYS ? `Shift+${index + 1}` : undefined,
      run: () => take(sides[index], `Took the side of ${name}`),
    });
  }
  if (sides.length < 2) return;
  studio.addButton({
    label: "Majority",
    title: "Take the majority here",
    key: "Shift+V",
    run: takeMajority,
  });
  const fillAll = () => studio.paint(0, studio.trial.duration, agreed, "Filled in the majority");
  studio.addButton({
    label: "Fill from majority",
    title: "Set the whole ground truth to what most tracks say. Ties stay empty.",
    primary: !studio.labels().length,
    run: fillAll,
  });
}
