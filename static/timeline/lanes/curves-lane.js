import { clamp, firstWhere } from "../spans.js";
import { short, valueAxis } from "../view/drawing.js";
import { colour, SMALL_FONT, series } from "../view/theme.js";
import { drawTrace, emptyColumns, rangeOf, roomy, widen } from "../view/trace.js";
import { drawBackdrop } from "./backdrop.js";
import { Lane } from "./lane.js";
import { Legend } from "./legend.js";

/** @import {Drag, Hover, LaneOptions, Point} from "./lane.js" */
/** @import {Viewport} from "../view/viewport.js" */

/**
 * @typedef {object} Curve Give either `times`, or `start` and `step`.
 * @property {string} name
 * @property {string} [colour]
 * @property {ArrayLike<number | null>} values
 * @property {ArrayLike<number>} [times]
 * @property {number} [start]
 * @property {number} [step]
 *
 * @typedef {object} Threshold It can be dragged if it has a callback.
 * @property {number} value
 * @property {string} [label]
 * @property {(value: number) => void} [onChange]
 * @property {(value: number) => void} [onCommit]
 *
 * @typedef {{curves?: Curve[], range?: [number, number], threshold?: Threshold | null}} Content
 * @typedef {LaneOptions & Content & {unit?: string}} CurvesOptions
 */

const GRIP = 6;

/** @type {(curve: Curve, index: number) => number} */
const timeOf = ({ times, start = 0, step = 1 }, index) => times?.[index] ?? start + index * step;

/** @type {(curve: Curve, time: number) => number} */
const indexAt = (curve, time) =>
  firstWhere(curve.values.length, (index) => timeOf(curve, index) >= time);

/**
 * @param {Curve} curve
 * @param {Viewport} view
 */
function traceOf(curve, view) {
  const first = Math.max(indexAt(curve, view.start) - 1, 0);
  const stop = Math.min(indexAt(curve, view.end) + 1, curve.values.length);
  const dense = stop - first > 2 * view.width;
  const columns = emptyColumns(view.width);
  /** @type {import("../view/trace.js").Points} */
  const points = { xs: [], values: [] };
  for (let index = first; index < stop; index++) {
    const x = view.x(timeOf(curve, index));
    const value = curve.values[index] ?? Number.NaN;
    if (dense) widen(columns, Math.floor(x), value, value);
    else {
      points.xs.push(x);
      points.values.push(value);
    }
  }
  return dense ? columns : points;
}

/** Curves that a method has worked out, with a threshold across them. */
export class CurvesLane extends Lane {
  /** @type {Curve[]} */
  #curves = [];
  /** @type {[number, number] | undefined} */
  #fixedRange;
  /** @type {[number, number]} */
  #range = [0, 1];
  /** @type {Threshold | null} */
  #threshold = null;
  #dragging = false;
  #legend = new Legend();
  #unit;
  /** @type {(value: number) => number} */
  #y = () => 0;

  /**
   * @param {import("../timeline.js").Timeline} timeline
   * @param {CurvesOptions} options
   */
  constructor(timeline, options) {
    super(timeline, { height: 96, ...options });
    this.#unit = options.unit ?? "";
    this.details.append(this.#legend.element);
    this.update(options);
  }

  /** @param {Content} content */
  update({ curves = this.#curves, range = this.#fixedRange, threshold = this.#threshold }) {
    this.#curves = curves.map((curve, index) => ({ colour: series(index), ...curve }));
    this.#fixedRange = range;
    if (!this.#dragging) this.#threshold = threshold && { ...threshold };
    this.#legend.show(
      this.#curves.map(({ name, colour = "" }) => ({ name, colour, unit: this.#unit })),
      this.settings.muted ?? [],
      (muted) => {
        this.configure({ muted });
        this.update({});
      },
    );
  }

  /** @param {import("../view/drawing.js").Frame} frame */
  draw(frame) {
    const { pen, view, width } = frame;
    const curves = this.#curves.filter(({ name }) => !this.settings.muted?.includes(name));
    const traces = curves.map((curve) => traceOf(curve, view));
    const threshold = this.#threshold;
    const level = { xs: [], values: threshold ? [threshold.value] : [] };
    if (!this.#dragging) this.#range = roomy(this.#fixedRange ?? rangeOf([...traces, level]));
    drawBackdrop(frame, this.timeline);
    const { y, writeValues } = valueAxis(frame, this.#range);
    this.#y = y;
    traces.forEach((trace, index) => {
      drawTrace(frame, trace, y, colour(curves[index].colour ?? ""));
    });
    writeValues();
    if (!threshold) return;
    const at = Math.round(y(threshold.value));
    const text = `${threshold.label ?? "threshold"} ${short(threshold.value)}`;
    pen.fillStyle = colour("--danger");
    for (let x = 0; x < width; x += 10) pen.fillRect(x, at, 6, 1.5);
    pen.font = SMALL_FONT;
    const [across, middle] = [pen.measureText(text).width + 8, at < 18 ? at + 9 : at - 8];
    pen.fillStyle = colour("--surface");
    pen.fillRect(width - across, middle - 7, across, 14);
    pen.fillStyle = colour("--danger");
    pen.fillText(text, width - across + 4, middle);
  }

  /** @param {number} time */
  readOut(time) {
    this.#legend.readOut(
      this.#curves.map((curve) => {
        const after = indexAt(curve, time);
        const nearer = time - timeOf(curve, after - 1) < timeOf(curve, after) - time;
        const value = curve.values[nearer && after ? after - 1 : after] ?? Number.NaN;
        return [value, value];
      }),
    );
  }

  /** @type {(point: Point) => Hover} */
  hover(point) {
    return this.#thresholdAt(point) ? { cursor: "ns-resize" } : {};
  }

  /** @type {(point: Point) => Drag | undefined} */
  press(point) {
    const threshold = this.#thresholdAt(point);
    if (!threshold) return undefined;
    const before = threshold.value;
    const [low, high] = this.#range;
    const perPixel = (high - low) / (this.#y(low) - this.#y(high));
    /** @type {(value: number, dragging: boolean) => void} */
    const set = (value, dragging) => {
      this.#dragging = dragging;
      threshold.value = value;
      threshold.onChange?.(value);
      this.timeline.redraw();
    };
    return {
      still: true,
      move: ({ y }) => {
        set(Number(clamp(before + (point.y - y) * perPixel, low, high).toPrecision(4)), true);
      },
      end: () => {
        this.#dragging = false;
        threshold.onCommit?.(threshold.value);
      },
      cancel: () => set(before, false),
    };
  }

  /** The threshold's way in for the keyboard. */
  menu() {
    const threshold = this.#threshold;
    if (!threshold?.onChange && !threshold?.onCommit) return [];
    /** @param {number} steps */
    const shift = (steps) => () => {
      const [low, high] = this.#range;
      threshold.value = Number((threshold.value + (steps * (high - low)) / 20).toPrecision(4));
      threshold.onChange?.(threshold.value);
      threshold.onCommit?.(threshold.value);
      this.timeline.redraw();
    };
    return [
      { label: "Raise the threshold", run: shift(1) },
      { label: "Lower the threshold", run: shift(-1) },
    ];
  }

  /** @param {Point} point */
  #thresholdAt({ y }) {
    const threshold = this.#threshold;
    if (!threshold?.onChange && !threshold?.onCommit) return null;
    return Math.abs(this.#y(threshold.value) - y) <= GRIP ? threshold : null;
  }
}
