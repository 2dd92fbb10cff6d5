/** Searches over spans that are sorted and do not overlap. */

/** @import {Span} from "./types.js" */

/** @param {number} seconds */
export const exact = (seconds) => Math.round(seconds * 1e6) / 1e6 + 0; // + 0 turns -0 into 0

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @type {(a: number, b: number) => Span} */
export const between = (a, b) => ({ start: Math.min(a, b), end: Math.max(a, b) });

/** @type {(a: Span, b: Span) => number} */
export const byStart = (a, b) => a.start - b.start;

/**
 * The first index at which `test` holds, given that it holds from there on.
 * @param {number} length
 * @param {(index: number) => boolean} test
 */
export function firstWhere(length, test) {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * @template {Span} T
 * @param {T[]} spans
 * @param {Span} range
 */
export function overlapping(spans, { start, end }) {
  return spans.slice(
    firstWhere(spans.length, (index) => spans[index].end > start),
    firstWhere(spans.length, (index) => spans[index].start >= end),
  );
}

/**
 * @template {Span} T
 * @param {T[]} spans
 * @param {number} time
 */
export function spanAt(spans, time) {
  const span = spans[firstWhere(spans.length, (index) => spans[index].end > time)];
  return span && span.start <= time ? span : undefined;
}

/**
 * The parts of `range` that no span covers.
 * @param {Span[]} spans
 * @param {Span} range
 */
export function gapsIn(spans, range) {
  const gaps = [];
  let start = range.start;
  for (const span of overlapping(spans, range)) {
    if (span.start > start) gaps.push({ start, end: span.start });
    start = span.end;
  }
  if (start < range.end) gaps.push({ start, end: range.end });
  return gaps;
}

/**
 * @template {Span} T
 * @param {T[]} spans
 * @param {Span} range
 * @returns {T[]}
 */
export function clipped(spans, range) {
  return spans
    .map((span) => ({
      ...span,
      start: Math.max(span.start, range.start),
      end: Math.min(span.end, range.end),
    }))
    .filter((span) => span.end > span.start);
}

/**
 * The time that any of the spans covers, sorted.
 * @param {Span[]} spans In any order.
 */
export function united(spans) {
  /** @type {Span[]} */
  const union = [];
  for (const { start, end } of [...spans].sort(byStart)) {
    const last = union.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else union.push({ start, end });
  }
  return union;
}

/** @param {Span[]} spans In any order, at least one. */
export function extent(spans) {
  return {
    start: spans.reduce((least, span) => Math.min(least, span.start), Infinity),
    end: spans.reduce((most, span) => Math.max(most, span.end), -Infinity),
  };
}
