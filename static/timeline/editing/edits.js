/**
 * Every edit, as a function from the labels to a change. Whatever is put down trims or splits what
 * lay there, so a layer never holds two labels at once.
 */

import { clamp, clipped, exact, extent, gapsIn, overlapping, united } from "../spans.js";
import { allOf, KINDS, newUid, same, sameProgress, uidsOf } from "./labels.js";

/** @import {Change, Kind, Label, Labels, Piece, Progress, Span} from "../types.js" */
/** @typedef {Omit<Change, "summary">} Edit */

const SHORTEST_S = 0.001;

/** @type {(piece: Piece) => Label} */
export const made = ({ start, end, kind, activity, origin, text }) => ({
  uid: newUid(),
  start: exact(start),
  end: exact(end),
  kind: kind ?? "activity",
  activity: activity ?? null,
  origin: origin ?? "person",
  text: text ?? "",
});

/**
 * What becomes of a layer's labels when holes are cut in it.
 * @param {Label[]} layer
 * @param {Span[]} holes Sorted, not overlapping.
 * @returns {Edit}
 */
function carve(layer, holes) {
  const remove = [...new Set(holes.flatMap((hole) => overlapping(layer, hole)))];
  const add = remove.flatMap((label) =>
    gapsIn(holes, label).map((rest, index) => ({
      ...label,
      ...rest,
      uid: index ? newUid() : label.uid,
    })),
  );
  return { remove, add };
}

/**
 * Take `remove` away and put `add` down over whatever else is there.
 * @param {Labels} labels
 * @param {Label[]} remove
 * @param {Label[]} add
 * @param {(Span & {kind: Kind})[]} cleared More time in which nothing else is to stay.
 * @returns {Edit}
 */
export function put(labels, remove, add, cleared = []) {
  const leaving = uidsOf(remove);
  const cuts = KINDS.filter((kind) => kind !== "marker").map((kind) =>
    carve(
      labels[kind].filter((label) => !leaving.has(label.uid)),
      united([...add, ...cleared].filter((span) => span.kind === kind)),
    ),
  );
  const [cut, left] = [cuts.flatMap((one) => one.remove), cuts.flatMap((one) => one.add)];
  const trimmed = [...uidsOf(cut.concat(left))];
  return { remove: remove.concat(cut), add: add.concat(left), trimmed };
}

/**
 * Clear a range of one layer and fill it with `pieces`.
 * @param {Labels} labels
 * @param {Span} range
 * @param {Piece[]} pieces Not overlapping.
 * @param {Kind} kind
 * @returns {Edit}
 */
export function paint(labels, range, pieces, kind = "activity") {
  const hole = { start: exact(range.start), end: exact(range.end) };
  if (hole.end <= hole.start) return { remove: [], add: [] };
  const cleared = [{ ...hole, kind }];
  const fresh = clipped(pieces, hole)
    .map((piece) => made({ ...piece, kind }))
    .filter((label) => label.end > label.start);
  return { ...put(labels, [], fresh, cleared), cleared };
}

/**
 * Add the parts of `pieces` that fall on unlabelled time, and touch nothing else.
 * @type {(labels: Labels, pieces: Piece[]) => Edit}
 */
export const fill = (labels, pieces) => ({
  remove: [],
  add: pieces
    .flatMap((piece) => gapsIn(labels.activity, piece).map((gap) => made({ ...piece, ...gap })))
    .filter((label) => label.end > label.start),
});

/** @type {(labels: Labels, chosen: Label[], seconds: number, duration: number) => Edit} */
export function move(labels, chosen, seconds, duration) {
  const { start, end } = extent(chosen);
  const by = exact(clamp(seconds, -start, Math.max(duration - end, 0)));
  const moved = chosen.map((label) => ({
    ...label,
    start: exact(label.start + by),
    end: exact(label.end + by),
  }));
  return put(labels, chosen, moved);
}

/**
 * Move the ends of `ending` and the starts of `starting` to one time. With one of each, that is the
 * boundary that two neighbours share. No label shrinks to nothing.
 * @param {Labels} labels
 * @param {{ending?: Label, starting?: Label}} edge
 * @param {number} time
 * @param {number} duration
 */
export function moveEdge(labels, { ending, starting }, time, duration) {
  const earliest = ending ? Math.min(ending.start + SHORTEST_S, ending.end) : 0;
  const latest = starting ? Math.max(starting.end - SHORTEST_S, starting.start) : duration;
  const at = exact(clamp(time, earliest, latest));
  return put(
    labels,
    [ending ?? [], starting ?? []].flat(),
    [ending ? { ...ending, end: at } : [], starting ? { ...starting, start: at } : []].flat(),
  );
}

/** @type {(labels: Labels, label: Label, span: Span) => Edit} */
export const retime = (labels, label, { start, end }) =>
  put(labels, [label], [{ ...label, start: exact(start), end: exact(end) }]);

/** @type {(label: Label, time: number) => Edit} */
export function split(label, time) {
  const at = exact(time);
  if (at <= label.start || at >= label.end) return { remove: [], add: [] };
  const halves = [
    { ...label, end: at },
    { ...label, start: at, uid: newUid() },
  ];
  return { remove: [label], add: halves };
}

/**
 * One label, of the first's activity, from the first's start to the last's end.
 * @type {(labels: Labels, chosen: Label[]) => Edit}
 */
export function join(labels, chosen) {
  const origin = chosen.some((label) => label.origin === "model") ? "model" : chosen[0].origin;
  const text = [...new Set(chosen.map((label) => label.text))].filter(Boolean).join("; ");
  return put(labels, chosen, [{ ...chosen[0], ...extent(chosen), origin, text }]);
}

/** @type {(chosen: Label[], activity: number) => Edit} */
export function relabel(chosen, activity) {
  const remove = chosen.filter((label) => label.kind === "activity" && label.activity !== activity);
  return { remove, add: remove.map((label) => ({ ...label, activity, origin: "person" })) };
}

/** @type {(labels: Labels, progress: Partial<Progress>) => Edit} */
export function setProgress({ progress: before }, progress) {
  const after = { ...before, ...progress };
  return {
    remove: [],
    add: [],
    progress: sameProgress(before, after) ? undefined : { before, after },
  };
}

/**
 * The least that turns the labels into `wanted`.
 * @type {(labels: Labels, wanted: Label[], progress: Progress) => Edit}
 */
export function towards(labels, wanted, progress) {
  /** @type {(these: Label[], those: Label[]) => Label[]} */
  const without = (these, those) => {
    const byUid = new Map(those.map((label) => [label.uid, label]));
    return these.filter((label) => !same(label, byUid.get(label.uid)));
  };
  const present = allOf(labels);
  return {
    ...setProgress(labels, progress),
    remove: without(present, wanted),
    add: without(wanted, present),
    restores: true,
  };
}

/** @param {Edit} edit */
export function changesNothing({ remove, add, progress }) {
  if (!sameProgress(progress?.before, progress?.after)) return false;
  return remove.length === add.length && remove.every((label, index) => same(label, add[index]));
}
