/** Strokes that several lanes share. */

import { firstWhere } from "../spans.js";
import { colour, FONT, hatch, inkOn, SMALL_FONT } from "./theme.js";

/** @import {Span} from "../types.js" */
/** @import {Viewport} from "./viewport.js" */

/**
 * @typedef {object} Frame
 * @property {CanvasRenderingContext2D} pen In CSS pixels.
 * @property {Viewport} view
 * @property {number} width
 * @property {number} height
 */

/**
 * Visit the spans in view with their whole-pixel edges. Of those that share one pixel only the
 * first is visited, so the cost is set by the width and not by the number of spans.
 * @template {Span} T
 * @param {Viewport} view
 * @param {T[]} spans Sorted, not overlapping.
 * @param {(span: T, left: number, width: number) => void} visit
 */
export function eachVisible(view, spans, visit) {
  let reached = -Infinity;
  let index = firstWhere(spans.length, (at) => spans[at].end > view.start);
  for (; index < spans.length && spans[index].start < view.end; index++) {
    const span = spans[index];
    const left = Math.max(Math.round(view.x(span.start)), -8);
    const right = Math.max(Math.min(Math.round(view.x(span.end)), view.width + 8), left + 1);
    if (right <= reached) continue;
    visit(span, left, right - left);
    reached = right;
  }
}

/**
 * A filled bar with as much of its text as fits.
 * @param {CanvasRenderingContext2D} pen
 * @param {[left: number, top: number, width: number, height: number]} box
 * @param {string} fill
 */
export function drawBar(pen, [left, top, width, height], fill, text = "") {
  pen.fillStyle = fill;
  if (width < 8) {
    pen.fillRect(left, top, width > 2 ? width - 1 : width, height);
    return;
  }
  pen.beginPath();
  pen.roundRect(left, top, width - 1, height, 3);
  pen.fill();
  drawCaption(pen, [left, top, width, height], inkOn(fill), text);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {[left: number, top: number, width: number, height: number]} box
 * @param {string} ink
 * @param {string} text
 */
export function drawCaption(pen, [left, top, width, height], ink, text) {
  const from = Math.max(left, 0) + 5;
  const room = left + width - from - 4;
  if (!text || room < 18) return;
  pen.font = height < 16 ? SMALL_FONT : FONT;
  pen.fillStyle = ink;
  pen.fillText(
    shortened(text, room / pen.measureText(text).width),
    from,
    top + height / 2 + 0.5,
    room,
  );
}

/**
 * @param {string} text
 * @param {number} share How much of it fits. A little more is squeezed in.
 */
function shortened(text, share) {
  if (share > 0.85) return text;
  const letters = Math.floor(text.length * share);
  if (/[ ·]/.test(text.slice(letters - 2, letters + 1))) {
    return text.slice(0, letters + 1).replace(/[ ·]+[^ ·]*$/, "");
  }
  return letters < 3 ? "" : `${text.slice(0, letters - 1)}…`;
}

/**
 * @param {Frame} frame
 * @param {Span[]} spans
 * @param {string} stripe
 */
export function drawHatched({ pen, view, height }, spans, stripe, top = 0, tall = height) {
  pen.fillStyle = hatch(stripe);
  eachVisible(view, spans, (_, left, width) => pen.fillRect(left, top, width, tall));
}

/**
 * A small flag with its text to the right.
 * @param {Frame} frame
 * @param {{start: number, text: string, fill: string}[]} flags Sorted.
 * @param {number} top
 * @param {number} height
 */
export function drawFlags({ pen, view, width }, flags, top, height) {
  const middle = top + height / 2;
  flags.forEach(({ start, text, fill }, index) => {
    const x = Math.round(view.x(start));
    const next = index + 1 < flags.length ? view.x(flags[index + 1].start) : width;
    if (x < -6 || x > width + 6 || Math.round(next) === x) return;
    pen.fillStyle = colour(fill);
    pen.beginPath();
    pen.moveTo(x, middle - 5);
    pen.lineTo(x + 5, middle);
    pen.lineTo(x, middle + 5);
    pen.lineTo(x - 5, middle);
    pen.fill();
    drawCaption(pen, [x + 3, top, Math.min(next - x - 8, 320), height], colour("--text"), text);
  });
}

/**
 * @param {Frame} frame
 * @param {string} text
 */
export function drawNote({ pen, height }, text) {
  pen.font = FONT;
  pen.fillStyle = colour("--muted");
  pen.fillText(text, 10, height / 2);
}

/** @param {number} value */
export function short(value, digits = 4) {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (size >= 1e7 || (size > 0 && size < 1e-4)) return value.toExponential(1);
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

/**
 * Draw round values as faint rules, and return the map from a value to its height.
 * @param {Frame} frame
 * @param {[number, number]} range
 */
export function valueAxis({ pen, width, height }, [low, high]) {
  const margin = 5;
  const perUnit = (height - 2 * margin) / (high - low);
  /** @param {number} value */
  const y = (value) => height - margin - (value - low) * perUnit;
  const least = 26 / perUnit;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const first = Math.ceil(low / step);
  const count = Math.min(Math.floor(high / step) - first + 1, 40);
  const values = Array.from({ length: count }, (_, index) => (first + index) * step);
  pen.fillStyle = colour("--border");
  pen.globalAlpha = 0.55;
  for (const value of values) pen.fillRect(0, Math.round(y(value)), width, 1);
  pen.globalAlpha = 1;
  const writeValues = () => {
    for (const value of values) drawTag(pen, short(value, 6), Math.round(y(value)), height);
  };
  return { y, writeValues };
}

/**
 * Small text at the left edge that stays readable over a trace.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} text
 * @param {number} y
 * @param {number} height
 */
export function drawTag(pen, text, y, height) {
  const middle = Math.min(Math.max(y, 7), height - 7);
  pen.font = SMALL_FONT;
  pen.globalAlpha = 0.8;
  pen.fillStyle = colour("--surface");
  pen.fillRect(0, middle - 6, pen.measureText(text).width + 8, 12);
  pen.globalAlpha = 1;
  pen.fillStyle = colour("--muted");
  pen.fillText(text, 4, middle + 0.5);
}
