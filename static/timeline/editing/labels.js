/** A track's labels as a value, and what a change does to it. */

import { byStart, firstWhere, overlapping } from "../spans.js";

/** @import {Change, Difference, Kind, Label, Labels} from "../types.js" */

/** @type {Kind[]} */
export const KINDS = ["activity", "ignored", "marker"];

/** @type {Labels} */
export const NO_LABELS = {
  activity: [],
  ignored: [],
  marker: [],
  progress: { done_until: null, finished: false },
};

/** A random UUID. `crypto.randomUUID` is missing where a lab serves plain HTTP. */
export function newUid() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 0x0f) | 0x40;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  const hex = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  return hex.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

/** @param {Labels} labels */
export const allOf = (labels) => KINDS.flatMap((kind) => labels[kind]);

/** @param {Label[]} labels */
export const uidsOf = (labels) => new Set(labels.map((label) => label.uid));

/** @type {(a: Label, b?: Label) => boolean} */
export const same = (a, b) =>
  a.uid === b?.uid &&
  a.start === b.start &&
  a.end === b.end &&
  a.kind === b.kind &&
  a.activity === b.activity &&
  a.origin === b.origin &&
  a.text === b.text;

/**
 * @param {Labels} labels
 * @param {Set<string>} removed
 * @param {Label[]} added
 */
function replaced(labels, removed, added) {
  const next = { ...labels };
  for (const kind of KINDS) {
    const kept = labels[kind].filter((label) => !removed.has(label.uid));
    const fresh = added.filter((label) => label.kind === kind);
    if (fresh.length || kept.length < labels[kind].length) {
      next[kind] = kept.concat(fresh).sort(byStart);
    }
  }
  return next;
}

/** @type {(labels: Labels, change: Change) => Labels} */
export const applied = (labels, { remove, add, progress }) => ({
  ...replaced(labels, uidsOf(remove), add),
  progress: progress?.after ?? labels.progress,
});

/** @type {(labels: Labels, difference: Difference) => Labels} */
export const caughtUp = (labels, { removed, added, done_until, finished }) => ({
  ...replaced(labels, new Set(removed), added),
  progress: { done_until, finished },
});

/** @type {(change: Change, summary: string) => Change} */
export const inverse = ({ remove, add, progress }, summary) => ({
  remove: add,
  add: remove,
  summary,
  progress: progress && { before: progress.after, after: progress.before },
});

/** @type {(labels: Labels, label: Label) => boolean} */
function holds(labels, label) {
  const layer = labels[label.kind];
  let index = firstWhere(layer.length, (at) => layer[at].start >= label.start);
  for (; layer[index]?.start === label.start; index++) if (same(layer[index], label)) return true;
  return false;
}

/**
 * Whether all that the change removes is still as it was, and all that it adds has room.
 * @param {Labels} labels
 * @param {Change} change
 */
export function fits(labels, { remove, add }) {
  const leaving = uidsOf(remove);
  /** @param {Label} label */
  const hasRoom = (label) =>
    label.kind === "marker" ||
    overlapping(labels[label.kind], label).every((other) => leaving.has(other.uid));
  return remove.every((label) => holds(labels, label)) && add.every(hasRoom);
}

/**
 * Where done time ends. Before it, unlabelled time is NULL.
 * @param {Labels} labels
 * @param {number} duration
 */
export function doneUntil({ progress, activity }, duration) {
  if (progress.finished) return duration;
  return progress.done_until ?? activity.at(-1)?.end ?? 0;
}
