import { h } from "../../web/dom.js";
import { colour } from "../view/theme.js";

/** @import {Timeline} from "../timeline.js" */
/** @import {LaneSettings, Span} from "../types.js" */
/** @import {Frame} from "../view/drawing.js" */

/**
 * @typedef {object} Point The pointer over a lane.
 * @property {number} x
 * @property {number} y
 * @property {number} time
 * @property {MouseEvent} event
 *
 * @typedef {object} Drag What follows a press: either `click`, or `move`s and then `end`.
 * @property {(point: Point) => void} [move]
 * @property {(point: Point) => void} [end]
 * @property {() => void} [cancel]
 * @property {() => void} [click]
 * @property {boolean} [still] The view must not scroll when the pointer nears its edge.
 *
 * @typedef {{cursor?: string, tip?: string[]}} Hover
 * @typedef {{label: string, run: () => void, checked?: boolean}} MenuItem
 * @typedef {{id: string, title: string, height?: number, badge?: string}} LaneOptions
 */

/** One row of the timeline: a heading and a canvas. Subclasses draw and answer the pointer. */
export class Lane {
  canvas = h("canvas", { role: "img" });
  heading = h("span", { class: "lane-title" });
  details = h("div", { class: "lane-details" });
  #pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d", { alpha: false }));

  /**
   * @param {Timeline} timeline
   * @param {LaneOptions} options A lane with no height takes a share of the spare room.
   */
  constructor(timeline, { id, title, height, badge }) {
    this.timeline = timeline;
    this.id = id;
    this.defaultHeight = height;
    this.title = title;
    this.bar = h("div", { class: "lane-bar" }, this.heading);
    this.head = h("div", { class: "lane-head" }, this.bar, this.details);
    if (badge) this.details.append(h("span", { class: "lane-badge" }, badge));
    this.body = h("div", { class: "lane-body" }, this.canvas);
    this.row = h("div", { class: "lane", "data-lane": id }, this.head, this.body);
    this.height = 0;
  }

  get title() {
    return this.heading.textContent ?? "";
  }

  set title(title) {
    this.heading.textContent = this.heading.title = title;
    this.canvas.setAttribute("aria-label", title);
  }

  /** @returns {LaneSettings} */
  get settings() {
    return this.timeline.layout.of(this.id);
  }

  /** @param {LaneSettings} settings */
  configure(settings) {
    this.timeline.layout.configure(this.id, settings);
  }

  /** Whether all that should be drawn has arrived. */
  get complete() {
    return true;
  }

  paint(view = this.timeline.view) {
    const { canvas, height } = this;
    const pixels = [view.width, height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== pixels[0] || canvas.height !== pixels[1]) {
      [canvas.width, canvas.height] = pixels;
    }
    const pen = this.#pen;
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.textBaseline = "middle";
    pen.globalAlpha = 1;
    pen.fillStyle = colour("--surface");
    pen.fillRect(0, 0, view.width + 1, height + 1);
    this.draw({ pen, view, width: view.width, height });
  }

  /** @param {Frame} _frame */
  draw(_frame) {}

  /** @param {number} _time Show the values at this time in the heading. */
  readOut(_time) {}

  /** @type {(point: Point) => Hover} */
  hover(_point) {
    return {};
  }

  /** @type {(point: Point) => Drag | undefined} Nothing means: select a range, as anywhere. */
  press(_point) {
    return undefined;
  }

  /** @param {Point} _point */
  doubleClick(_point) {}

  /** @param {number} _factor */
  magnify(_factor) {}

  /** @returns {MenuItem[]} */
  menu() {
    return [];
  }

  /** @type {(range: Span) => string} What this lane shows at just that range, if anything. */
  describe(_range) {
    return "";
  }

  /** @returns {Span[]} Sorted spans to whose edges a drag may snap. */
  snapSpans() {
    return [];
  }
}
