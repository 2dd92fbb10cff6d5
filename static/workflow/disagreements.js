/** Where several tracks differ, what most of them say, and what is still to be decided. */

import { doneUntil } from "../timeline/editing/labels.js";
import { byStart, clipped, gapsIn, overlapping, spanAt } from "../timeline/spans.js";

/** @import {Label, Labels, Span} from "../timeline/types.js" */

/**
 * @typedef {number | "ignored" | null | undefined} Vote
 *   An activity's id, null for NULL, or undefined from a track that is not done there.
 * @typedef {Span & {votes: Vote[]}} Stretch
 */

/**
 * Cut time wherever any track changes.
 * @type {(tracks: Labels[], duration: number) => Stretch[]}
 */
export function stretches(tracks, duration) {
  const done = tracks.map((track) => doneUntil(track, duration));
  const labels = tracks.flatMap(({ activity, ignored }) => activity.concat(ignored));
  const edges = [...new Set([0, ...done, ...labels.flatMap(({ start, end }) => [start, end])])];
  edges.sort((a, b) => a - b);
  return edges.slice(1).map((end, index) => {
    const start = edges[index];
    const votes = tracks.map(({ activity, ignored }, side) => {
      if (spanAt(ignored, start)) return "ignored";
      return spanAt(activity, start)?.activity ?? (start < done[side] ? null : undefined);
    });
    return { start, end, votes };
  });
}

/**
 * Join neighbours that touch or overlap, and of which `alike` holds.
 * @template {Span} T
 * @param {T[]} sorted
 * @param {(before: T, after: T) => boolean} alike
 */
export function joined(sorted, alike = () => true) {
  /** @type {T[]} */
  const runs = [];
  for (const each of sorted) {
    const last = runs.at(-1);
    if (last && last.end >= each.start && alike(last, each))
      last.end = Math.max(last.end, each.end);
    else runs.push({ ...each });
  }
  return runs;
}

/** @type {(...layers: Span[][]) => Span[]} The time that any of them covers. */
export function union(...layers) {
  const spans = layers.flat().map(({ start, end }) => ({ start, end }));
  return joined(spans.sort(byStart));
}

/**
 * @template T
 * @param {(T | undefined)[]} votes
 * @returns {T[]} those that were cast most often
 */
function leaders(votes) {
  const cast = votes.filter((vote) => vote !== undefined);
  const counts = cast.map((vote) => cast.filter((other) => other === vote).length);
  return [...new Set(cast.filter((_, index) => counts[index] === Math.max(...counts)))];
}

/**
 * @template T
 * @param {(T | undefined)[]} votes
 * @returns {T | undefined} undefined in a tie, or with no votes
 */
function winner(votes) {
  const [first, ...tied] = leaders(votes);
  return tied.length ? undefined : first;
}

/** @param {Stretch} stretch */
const isDisputed = ({ votes }) => new Set(votes.filter((vote) => vote !== undefined)).size > 1;

/** @param {Stretch[]} all */
export const disagreements = (all) => union(all.filter(isDisputed));

/** @param {Stretch[]} all */
export const ties = (all) => union(all.filter(({ votes }) => leaders(votes).length > 1));

/**
 * The disagreements in which the truth has time that is empty though nobody chose NULL there.
 * @param {Stretch[]} all
 * @param {Labels} truth
 * @param {Span[]} settled Where an adjudicator has said that the truth is right as it is.
 * @param {number} duration
 */
export function undecided(all, truth, settled, duration) {
  const decided = union(truth.activity, truth.ignored, settled);
  const done = doneUntil(truth, duration);
  const open = all.filter(
    (stretch) =>
      isDisputed(stretch) &&
      gapsIn(decided, stretch).length > 0 &&
      !(winner(stretch.votes) === null && stretch.end <= done),
  );
  return disagreements(all).filter((range) => overlapping(open, range).length > 0);
}

/**
 * Cut a run of one activity into as many events as most tracks have there, or in a tie the most.
 * Each cut is the median of theirs.
 * @param {Span & {activity: number | null}} run
 * @param {Label[][]} layers
 * @returns {Label[]}
 */
function eventsIn(run, layers) {
  const drawn = layers
    .map((layer) => overlapping(layer, run).filter(({ activity }) => activity === run.activity))
    .filter((events) => events.length > 0);
  const count = Math.max(...leaders(drawn.map((events) => events.length)));
  const alike = drawn.filter((events) => events.length === count);
  const versions = alike[0].map((_, index) => alike.map((events) => events[index]).sort(byStart));
  const starts = versions.map((each, index) =>
    index ? each[(each.length - 1) >> 1].start : run.start,
  );
  return versions.map((each, index) => ({
    ...each[0],
    start: starts[index],
    end: starts[index + 1] ?? run.end,
    origin: each.some(({ origin }) => origin === "model") ? "model" : each[0].origin,
    text: [...new Set(each.map(({ text }) => text))].filter(Boolean).join("; "),
  }));
}

/** @type {(a: Label, b: Label) => boolean} */
export const sameMarker = (a, b) => a.start === b.start && a.end === b.end && a.text === b.text;

/**
 * What most tracks say. Ties are empty. It is done as far as any of them is.
 * @type {(tracks: Labels[], duration: number) => Labels}
 */
export function majority(tracks, duration) {
  /** @type {Record<"activity" | "ignored", (Span & {activity: number | null})[]>} */
  const won = { activity: [], ignored: [] };
  for (const { start, end, votes } of stretches(tracks, duration)) {
    let activity = winner(votes);
    if (activity === "ignored") {
      won.ignored.push({ start, end, activity: null });
      const ignoring = tracks.filter((_, side) => votes[side] === "ignored");
      activity = winner(ignoring.map((track) => spanAt(track.activity, start)?.activity ?? null));
    }
    if (typeof activity === "number") won.activity.push({ start, end, activity });
  }
  /** @param {"activity" | "ignored"} kind */
  const layer = (kind) => {
    const layers = tracks.map((track) => track[kind]);
    const runs = joined(won[kind], (before, after) => before.activity === after.activity);
    return runs.flatMap((run) => eventsIn(run, layers));
  };
  const finished = tracks.some(({ progress }) => progress.finished);
  const done = Math.max(...tracks.map((track) => doneUntil(track, duration)));
  return {
    activity: layer("activity"),
    ignored: layer("ignored"),
    marker: tracks[0].marker.filter((marker) =>
      tracks.every((track) => track.marker.some((other) => sameMarker(marker, other))),
    ),
    progress: { finished, done_until: finished ? null : done },
  };
}

/**
 * The parts of a range in which a track says something, if only NULL.
 * @type {(track: Labels, range: Span, duration: number) => Span[]}
 */
export function votedIn(track, range, duration) {
  const done = { start: 0, end: doneUntil(track, duration) };
  return clipped(union([done], track.activity, track.ignored), range);
}
