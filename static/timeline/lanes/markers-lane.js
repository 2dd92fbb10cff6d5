import { byStart } from "../spans.js";
import { drawFlags } from "../view/drawing.js";
import { colour } from "../view/theme.js";
import { Lane } from "./lane.js";

/** @import {Drag, Hover, LaneOptions, Point} from "./lane.js" */

/**
 * @typedef {object} Marker
 * @property {number} start
 * @property {number | null} [end]
 * @property {string} label
 * @property {string} [colour]
 * @property {string | string[]} [detail] Shown on hover.
 *
 * @typedef {LaneOptions & {markers: Marker[], onClick?: (marker: any) => void}} MarkersOptions
 */

const REACH = 7;

/** Moments and ranges that may overlap, such as comments. */
export class MarkersLane extends Lane {
  /** @type {(Marker & {end: number})[]} */
  #markers = [];
  #onClick;

  /**
   * @param {import("../timeline.js").Timeline} timeline
   * @param {MarkersOptions} options
   */
  constructor(timeline, options) {
    super(timeline, { height: 28, ...options });
    this.#onClick = options.onClick;
    this.update(options);
  }

  /** @param {{markers?: Marker[]}} content */
  update({ markers }) {
    if (!markers) return;
    this.#markers = markers.map((one) => ({ ...one, end: one.end ?? one.start })).sort(byStart);
  }

  /** @param {import("../view/drawing.js").Frame} frame */
  draw(frame) {
    const { pen, view, height } = frame;
    const flags = this.#markers.map(({ start, end, label, colour: fill = "--accent" }) => {
      pen.fillStyle = colour(fill);
      pen.fillRect(view.x(start), height - 5, view.x(end) - view.x(start), 2);
      return { start, text: label, fill };
    });
    drawFlags(frame, flags, 2, height - 6);
  }

  /** @type {(point: Point) => Hover} */
  hover(point) {
    const marker = this.#markerAt(point);
    return marker ? { cursor: "pointer", tip: [marker.label, marker.detail ?? []].flat() } : {};
  }

  /** @type {(point: Point) => Drag | undefined} */
  press(point) {
    const marker = this.#markerAt(point);
    if (!marker) return undefined;
    const click = () => {
      this.timeline.selection.setRange(marker);
      this.timeline.transport.seek(marker.start);
      this.#onClick?.(marker);
    };
    return { click };
  }

  /** @param {Point} point */
  #markerAt({ x }) {
    const { view } = this.timeline;
    return this.#markers.findLast(
      ({ start, end }) => x >= view.x(start) - REACH && x <= view.x(end) + REACH,
    );
  }
}
