/** A track's labels as a value, and what a change does to it. */

import { byStart, firstWhere, overlapping } from "../spans.js";

/** @import {Change, Difference, Kind, Label, Labels, Progress} from "../types.js" */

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

/** @type {(a: Label, b?: Label) => boolean} The same but for the uid. */
export const alike = (a, b) =>
  a.start === b?.start &&
  a.end === b.end &&
  a.kind === b.kind &&
  a.activity === b.activity &&
  a.origin === b.origin &&
  a.text === b.text;

/** @type {(a: Label, b?: Label) => boolean} */
export const same = (a, b) => a.uid === b?.uid && alike(a, b);

/** @type {(a?: Progress, b?: Progress) => boolean} */
export const sameProgress = (a, b) =>
  a?.finished === b?.finished && a?.done_until === b?.done_until;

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

/** @type {(labels: Labels, label: Label) => Label | undefined} Itself, or else one just like it. */
export function findAlike(labels, label) {
  const layer = labels[label.kind];
  const found = layer
    .slice(
      firstWhere(layer.length, (at) => layer[at].start >= label.start),
      firstWhere(layer.length, (at) => layer[at].start > label.start),
    )
    .filter((other) => alike(other, label));
  return found.find(({ uid }) => uid === label.uid) ?? found[0];
}

/**
 * Whether all that the change replaces is still as it was, and all that it adds has room.
 * @param {Labels} labels
 * @param {Change} change
 */
export function fits(labels, { remove, add, progress }) {
  const leaving = uidsOf(remove);
  const arriving = uidsOf(add.filter(({ uid }) => !leaving.has(uid)));
  /** @param {Label} label */
  const hasRoom = (label) =>
    label.kind === "marker" ||
    overlapping(labels[label.kind], label).every((other) => leaving.has(other.uid));
  return (
    (!progress || sameProgress(progress.before, labels.progress)) &&
    remove.every((label) => same(label, findAlike(labels, label))) &&
    add.every(hasRoom) &&
    !KINDS.some((kind) => labels[kind].some(({ uid }) => arriving.has(uid)))
  );
}

/**
 * Where done time ends. Before it, unlabelled time is NULL. A model's labels do not move it.
 * @param {Labels} labels
 * @param {number} duration
 */
export function doneUntil({ progress, activity }, duration) {
  if (progress.finished) return duration;
  return progress.done_until ?? activity.findLast(({ origin }) => origin !== "model")?.end ?? 0;
}
