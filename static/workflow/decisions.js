/** An adjudicator's decisions, as edits of the ground truth. */

import { made, setProgress } from "../timeline/editing/edits.js";
import { doneUntil, newUid, same } from "../timeline/editing/labels.js";
import { byStart, clipped, gapsIn, overlapping, spanAt } from "../timeline/spans.js";
import { joined, majority, sameMarker, union } from "./disagreements.js";

/** @import {Edit} from "../timeline/editing/edits.js" */
/** @import {Label, Labels, Span} from "../timeline/types.js" */

/**
 * Put the chosen labels in the ranges of one layer. Where a range's edge lies inside an event of
 * one of the `sources`, its two parts become one label again.
 * @type {(present: Label[], ranges: Span[], chosen: Label[], sources: Label[][]) => Edit}
 */
function rewrite(present, ranges, chosen, sources) {
  const kept = present.flatMap((label) =>
    gapsIn(ranges, label).map((rest, index) => ({
      ...label,
      ...rest,
      uid: index ? newUid() : label.uid,
    })),
  );
  const fresh = ranges.flatMap((range) => clipped(overlapping(chosen, range), range).map(made));
  const edges = new Set(ranges.flatMap(({ start, end }) => [start, end]));
  const cuts = new Set(
    chosen.filter(({ start }, index) => chosen[index - 1]?.end === start).map(({ start }) => start),
  );
  /** @type {(before: Label, after: Label) => boolean} */
  const isOneEvent = (before, { start, activity, text }) =>
    before.activity === activity &&
    (!text || text === before.text) &&
    edges.has(start) &&
    !cuts.has(start) &&
    sources.some((layer) => {
      const event = spanAt(layer, start);
      return event?.activity === activity && event.start < start;
    });
  const wanted = joined(kept.concat(fresh).sort(byStart), isOneEvent);
  /** @type {(these: Label[], those: Label[]) => Label[]} */
  const without = (these, those) => these.filter((each) => !same(each, spanAt(those, each.start)));
  return { remove: without(present, wanted), add: without(wanted, present) };
}

/**
 * Make the truth say in the ranges what `chosen` says: a track, or the majority of `sources`.
 * @type {(truth: Labels, ranges: Span[], chosen: Labels, sources?: Labels[]) => Edit}
 */
export function take(truth, ranges, chosen, sources = [chosen]) {
  const edits = /** @type {const} */ (["activity", "ignored"]).map((kind) => {
    const layers = sources.map((track) => track[kind]);
    return rewrite(truth[kind], ranges, chosen[kind], layers);
  });
  return { remove: edits.flatMap(({ remove }) => remove), add: edits.flatMap(({ add }) => add) };
}

/**
 * Put the majority wherever nothing is decided yet, and mark as done what the tracks have done.
 * @type {(truth: Labels, tracks: Labels[], settled: Span[], duration: number) => Edit}
 */
export function fillFromMajority(truth, tracks, settled, duration) {
  const most = majority(tracks, duration);
  const empty = gapsIn(union(truth.activity, truth.ignored, settled), { start: 0, end: duration });
  const { remove, add } = take(truth, empty, most, tracks);
  const markers = most.marker.filter((each) => !truth.marker.some((had) => sameMarker(each, had)));
  const isFurther =
    most.progress.finished || doneUntil(most, duration) > doneUntil(truth, duration);
  return {
    ...(isFurther && setProgress(truth, most.progress)),
    remove,
    add: add.concat(markers.map(made)),
  };
}

/**
 * The parts of the ranges that `chosen` leaves empty. No label can show that they were decided.
 * @type {(ranges: Span[], chosen: Labels) => Span[]}
 */
export function nullIn(ranges, chosen) {
  const covered = union(chosen.activity, chosen.ignored);
  return ranges.flatMap((range) => gapsIn(covered, range));
}
