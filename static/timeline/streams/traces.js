/** From tiles of samples to something that can be drawn. */

import { firstWhere } from "../spans.js";
import { emptyColumns, widen } from "../view/trace.js";

/** @import {Span} from "../types.js" */
/** @import {Columns, Points} from "../view/trace.js" */
/** @import {SampleTile} from "./stream.js" */
/** @typedef {Span & {tile: SampleTile}} Part */
/** @typedef {{origin: number, perSecond: number, width: number}} Scale x = origin + own time × … */

const LINE_FROM_PIXELS_PER_SAMPLE = 1.2;

/**
 * The rows of a part that are in view, with one more on either side.
 * @param {Part} part
 * @param {number[]} times
 * @param {Scale} scale
 */
function rowsInView({ start, end }, times, { origin, perSecond, width }) {
  const from = Math.max(start, -origin / perSecond);
  const to = Math.min(end, (width - origin) / perSecond);
  return [
    Math.max(firstWhere(times.length, (row) => times[row] >= from) - 1, 0),
    Math.min(firstWhere(times.length, (row) => times[row] >= to) + 1, times.length),
  ];
}

/** @type {(parts: Part[], column: number, scale: Scale) => Points} */
function pointsOf(parts, column, scale) {
  /** @type {Points} */
  const points = { xs: [], values: [] };
  let reached = -Infinity;
  for (const part of parts) {
    const { times, low } = part.tile;
    if (!times) continue;
    const [first, stop] = rowsInView(part, times, scale);
    const before = reached;
    for (let row = first; row < stop; row++) {
      if (times[row] <= before) continue;
      points.xs.push(scale.origin + times[row] * scale.perSecond);
      points.values.push(low[column][row]);
      reached = times[row];
    }
  }
  return points;
}

/** @type {(columns: Columns, points: Points) => void} */
function addLine(columns, { xs, values }) {
  xs.forEach((x, row) => {
    widen(columns, Math.floor(x), values[row], values[row]);
    const slope = (values[row + 1] - values[row]) / (xs[row + 1] - x);
    const stop = Math.min(xs[row + 1], columns.low.length);
    for (let crossed = Math.max(Math.floor(x) + 1, 0); crossed < stop; crossed++) {
      const value = values[row] + slope * (crossed - x);
      widen(columns, crossed, value, value);
    }
  });
}

/** @type {(columns: Columns, part: Part, column: number, scale: Scale) => void} */
function addBins(columns, part, column, { origin, perSecond, width }) {
  const { tile } = part;
  const [low, high] = [tile.low[column], tile.high[column]];
  const left = origin + tile.start * perSecond;
  const step = ((tile.end - tile.start) * perSecond) / low.length;
  const from = Math.max(Math.floor(origin + part.start * perSecond), 0);
  const to = Math.min(Math.ceil(origin + part.end * perSecond), width);
  const stop = Math.min(Math.ceil((to - left) / step), low.length);
  for (let bin = Math.max(Math.floor((from - left) / step), 0); bin < stop; bin++) {
    const start = left + bin * step;
    const first = Math.max(Math.floor(step > 1 ? start : start + step / 2), from);
    const last = Math.min(step > 1 ? Math.ceil(start + step) - 1 : first, to - 1);
    for (let x = Math.min(first, to - 1); x <= last; x++) widen(columns, x, low[bin], high[bin]);
  }
}

/** @type {(parts: Part[], column: number, scale: Scale) => Columns | Points} */
export function traceOf(parts, column, scale) {
  if (parts.every(({ tile }) => tile.times)) {
    const points = pointsOf(parts, column, scale);
    if (points.xs.length * LINE_FROM_PIXELS_PER_SAMPLE < scale.width) return points;
  }
  const columns = emptyColumns(scale.width);
  for (const part of parts) {
    if (part.tile.times) addLine(columns, pointsOf([part], column, scale));
    else addBins(columns, part, column, scale);
  }
  return columns;
}

/**
 * The sample nearest to a time, or the least and greatest in its bin. NaN in a gap.
 * @param {Part[]} parts
 * @param {number} column
 * @param {number} time On the stream's clock.
 * @returns {[number, number]}
 */
export function valueAt(parts, column, time) {
  const tile = parts.find(({ start, end }) => start <= time && time < end)?.tile;
  if (!tile) return [Number.NaN, Number.NaN];
  const { times, start, end } = tile;
  const [low, high] = [tile.low[column], tile.high[column]];
  let row = Math.floor(((time - start) / (end - start)) * low.length);
  if (times) {
    row = firstWhere(times.length, (at) => times[at] >= time);
    const onSample = [row, row - 1].find((at) => Math.abs(times[at] - time) < 1e-5);
    const inGap = Number.isNaN(low[row]) || Number.isNaN(low[row - 1]);
    if (onSample === undefined && inGap) return [Number.NaN, Number.NaN];
    row = onSample ?? (times[row] - time <= time - times[row - 1] || !row ? row : row - 1);
  }
  return [low[row] ?? Number.NaN, high[row] ?? Number.NaN];
}
