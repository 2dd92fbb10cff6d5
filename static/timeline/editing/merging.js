/**
 * A change meets labels that have moved on since it was made.
 *
 * It clashes where somebody else has changed a label that it changes, time that it covers, or how
 * much is done. Labels that it only trims may have changed anywhere else.
 */

import { byStart, clipped, extent, gapsIn, overlapping, united } from "../spans.js";
import { put } from "./edits.js";
import { alike, allOf, findAlike, KINDS, newUid, sameProgress } from "./labels.js";

/** @import {Change, Kind, Label, Labels, Progress, Span} from "../types.js" */
/** @typedef {Span & {kind: Kind}} Stretch */

/**
 * @typedef {object} Part What the user did to some labels, which stands or falls together.
 * @property {Label[]} remove
 * @property {Label[]} add
 * @property {Stretch[]} cleared
 *
 * @typedef {object} Clash
 * @property {Label[]} theirs
 * @property {Label[]} mine
 * @property {Span[]} spans Where labels clash. None if only progress does.
 * @property {{theirs: Progress, mine: Progress}} [progress]
 */

/** @type {(change: Change) => Part[]} */
function partsOf({ remove, add, trimmed, cleared = [] }) {
  const incidental = new Set(trimmed);
  /** @type {Map<string, Part>} */
  const byUid = new Map();
  for (const [side, labels] of /** @type {const} */ ([
    ["remove", remove],
    ["add", add],
  ])) {
    for (const label of labels.filter(({ uid }) => !incidental.has(uid))) {
      const part = byUid.get(label.uid) ?? { remove: [], add: [], cleared: [] };
      byUid.set(label.uid, { ...part, [side]: [label] });
    }
  }
  const parts = [
    ...byUid.values(),
    ...cleared.map((stretch) => ({ remove: [], add: [], cleared: [stretch] })),
  ];
  return KINDS.flatMap((kind) => {
    const layer = parts.filter((part) => stretchesOf(part)[0].kind === kind);
    return kind === "marker" ? layer : joinOverlapping(layer);
  });
}

/** @type {(part: Part) => Stretch[]} */
const stretchesOf = ({ remove, add, cleared }) => [...remove, ...add, ...cleared];

/** @type {(parts: Part[]) => Part} */
const together = (parts) => ({
  remove: parts.flatMap(({ remove }) => remove),
  add: parts.flatMap(({ add }) => add),
  cleared: parts.flatMap(({ cleared }) => cleared),
});

/** @param {Part[]} parts */
function joinOverlapping(parts) {
  /** @type {Part[][]} */
  const groups = [];
  let reached = -Infinity;
  const placed = parts.map((part) => ({ part, ...extent(stretchesOf(part)) })).sort(byStart);
  for (const { part, start, end } of placed) {
    if (start < reached) groups[groups.length - 1].push(part);
    else groups.push([part]);
    reached = Math.max(reached, end);
  }
  return groups.map(together);
}

/** @type {(these: Label[], those: Label[]) => Label[]} What only one of two sorted layers holds. */
function differing(these, those) {
  /** @type {(some: Label[], others: Label[]) => Label[]} */
  const lacking = (some, others) =>
    some.filter((label) => !alike(label, overlapping(others, label)[0]));
  return [...lacking(these, those), ...lacking(those, these)];
}

/** @type {(layer: Label[], spans: Span[]) => Label[]} */
const within = (layer, spans) => spans.flatMap((span) => clipped(overlapping(layer, span), span));

/**
 * Each part of a change, with the labels that it would replace and the time in which it clashes.
 * @param {Labels} labels
 * @param {Change} change
 */
function compared(labels, change) {
  const byUid = new Map(allOf(labels).map((label) => [label.uid, label]));
  const seen = change.remove.toSorted(byStart);
  const seenOf = Object.fromEntries(
    KINDS.map((kind) => [kind, seen.filter((one) => one.kind === kind)]),
  );
  return partsOf(change).map((part) => {
    const [{ kind }] = stretchesOf(part);
    const covered = kind === "marker" ? [] : united(stretchesOf(part));
    const unchanged = part.remove.flatMap((label) => findAlike(labels, label) ?? []);
    const versions = [...part.remove, ...part.add].flatMap(({ uid }) => byUid.get(uid) ?? []);
    const present = [...new Set([...unchanged, ...versions])];
    const now = within(labels[kind], covered);
    const changed = present.filter((label) => !unchanged.includes(label));
    const gone = part.remove.filter((label) => !findAlike(labels, label));
    const differences = [...differing(within(seenOf[kind], covered), now), ...changed, ...gone];
    const bothDidTheSame =
      covered.length > 0 &&
      !differing(part.add.toSorted(byStart), now).length &&
      changed.every((label) => part.add.some((mine) => alike(mine, label)));
    return {
      ...part,
      kind,
      present,
      changed,
      contested: bothDidTheSame ? [] : united(differences),
    };
  });
}

/** @type {(labels: Labels, change: Change) => boolean} */
const progressClashes = ({ progress: now }, { progress }) =>
  Boolean(progress) && !sameProgress(now, progress?.before) && !sameProgress(now, progress?.after);

/**
 * The two versions of all that is contested, or null if the change can be merged.
 * @type {(labels: Labels, change: Change) => Clash | null}
 */
export function clashOf(labels, change) {
  const parts = compared(labels, change).filter(({ contested }) => contested.length);
  const progress =
    change.progress && progressClashes(labels, change)
      ? { theirs: labels.progress, mine: change.progress.after }
      : undefined;
  if (!parts.length && !progress) return null;
  const theirs = parts.flatMap(({ kind, changed, contested }) => [
    ...changed,
    ...(kind === "marker" ? [] : contested.flatMap((span) => overlapping(labels[kind], span))),
  ]);
  const mine = parts.flatMap(({ remove, add, contested }) =>
    remove.length
      ? add
      : add.filter((label) => label.kind === "marker" || overlapping(contested, label).length),
  );
  return {
    theirs: [...new Set(theirs)].sort(byStart),
    mine: mine.sort(byStart),
    spans: united(parts.flatMap(({ contested }) => contested)),
    progress,
  };
}

/**
 * @param {Labels} labels
 * @param {Change} change
 * @param {(Part & {present: Label[]})[]} parts
 * @param {Progress} [after]
 * @returns {Change}
 */
function laidOver(labels, { summary, restores }, parts, after) {
  const all = together(parts);
  const present = [...new Set(parts.flatMap((part) => part.present))];
  // Kept, since the change may have to be laid over yet another.
  const cleared = [...all.remove, ...all.cleared]
    .filter(({ kind }) => kind !== "marker")
    .map(({ start, end, kind }) => ({ start, end, kind }));
  const edit = put(labels, present, all.add, cleared);
  return {
    ...edit,
    cleared,
    summary,
    restores,
    progress: after && { before: labels.progress, after },
  };
}

/**
 * The change, made to fit. Where it clashes, it wins.
 * @type {(labels: Labels, change: Change) => Change}
 */
export const keepingMine = (labels, change) =>
  laidOver(labels, change, compared(labels, change), change.progress?.after);

/**
 * The change, made to fit. Where it clashes, it gives way: a new label keeps its uncontested time,
 * and a changed label stays as the other person left it.
 * @type {(labels: Labels, change: Change) => Change}
 */
export function keepingTheirs(labels, change) {
  const parts = compared(labels, change).flatMap((part) => {
    const { contested } = part;
    if (!contested.length) return part;
    if (part.remove.length || part.changed.length) return [];
    const add = part.add.flatMap((label) =>
      gapsIn(contested, label).map((gap, at) => ({
        ...label,
        ...gap,
        uid: at ? newUid() : label.uid,
      })),
    );
    const cleared = part.cleared.flatMap((one) =>
      gapsIn(contested, one).map((gap) => ({ ...one, ...gap })),
    );
    return { ...part, add, cleared };
  });
  const after = progressClashes(labels, change) ? undefined : change.progress?.after;
  return laidOver(labels, change, parts, after);
}
