/** Drawing one channel: as a line while samples can be told apart, else as min/max columns. */

/** @import {Frame} from "./drawing.js" */

/**
 * @typedef {object} Columns The least and greatest value under each pixel; NaN where there is none.
 * @property {Float32Array} low
 * @property {Float32Array} high
 *
 * @typedef {{xs: number[], values: number[]}} Points NaN breaks the line.
 */

const DOTS_FROM_PIXELS = 7;

/** @param {number} width */
export const emptyColumns = (width) => ({
  low: new Float32Array(Math.ceil(width)).fill(Number.NaN),
  high: new Float32Array(Math.ceil(width)).fill(Number.NaN),
});

/**
 * @param {Columns} columns
 * @param {number} x
 * @param {number} low
 * @param {number} high
 */
export function widen(columns, x, low, high) {
  if (Number.isNaN(low)) return;
  if (!(columns.low[x] <= low)) columns.low[x] = low;
  if (!(columns.high[x] >= high)) columns.high[x] = high;
}

/**
 * @param {(Columns | Points)[]} traces
 * @returns {[number, number] | null}
 */
export function rangeOf(traces) {
  let low = Infinity;
  let high = -Infinity;
  /** @type {(trace: Columns | Points) => Iterable<number>[]} */
  const valuesOf = (trace) => ("xs" in trace ? [trace.values] : [trace.low, trace.high]);
  for (const values of traces.flatMap(valuesOf)) {
    for (const value of values) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return Number.isFinite(high - low) ? [low, high] : null;
}

/**
 * A range that can be drawn even if the signal is flat or absent.
 * @param {[number, number] | null} range
 * @returns {[number, number]}
 */
export function roomy(range) {
  const [low, high] = range ?? [0, 0];
  const room = Math.abs(low) * 0.05 || 1;
  return high > low ? [low, high] : [low - room, high + room];
}

/**
 * @param {Frame} frame
 * @param {Columns | Points} trace
 * @param {(value: number) => number} y
 * @param {string} ink
 */
export function drawTrace(frame, trace, y, ink) {
  frame.pen.fillStyle = ink;
  frame.pen.strokeStyle = ink;
  if ("xs" in trace) drawLine(frame, trace, y);
  else drawColumns(frame, trace, y);
}

/** @type {(frame: Frame, columns: Columns, y: (value: number) => number) => void} */
function drawColumns({ pen, height }, { low, high }, y) {
  for (let x = 0; x < low.length; x++) {
    if (Number.isNaN(low[x])) continue;
    // Reach for the column before, so that a steep edge has no hole.
    const before = x > 0 && !Number.isNaN(low[x - 1]) ? x - 1 : x;
    const top = y(Math.max(low[before], high[x]));
    const bottom = y(Math.min(high[before], low[x]));
    const from = Math.floor(Math.min(Math.max(top, 0), height - 1));
    pen.fillRect(x, from, 1, Math.max(Math.ceil(Math.min(bottom, height)) - from, 1));
  }
}

/** @type {(frame: Frame, points: Points, y: (value: number) => number) => void} */
function drawLine({ pen, width }, { xs, values }, y) {
  const dotted = xs.length * DOTS_FROM_PIXELS < width;
  /** @param {number} index */
  const present = (index) => Number.isFinite(values[index]);
  pen.lineWidth = dotted ? 1.25 : 1;
  pen.lineJoin = "bevel";
  pen.beginPath();
  xs.forEach((x, index) => {
    if (!present(index)) return;
    const height = y(values[index]);
    if (present(index - 1)) pen.lineTo(x, height);
    else pen.moveTo(x, height);
    const alone = !present(index - 1) && !present(index + 1);
    if (dotted || alone) pen.fillRect(x - 1.5, height - 1.5, 3, 3);
  });
  pen.stroke();
}
