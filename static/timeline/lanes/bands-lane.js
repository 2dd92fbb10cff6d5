import { byStart, spanAt } from "../spans.js";
import { lengthText } from "../view/clock.js";
import { drawBar, drawCaption, eachVisible } from "../view/drawing.js";
import { colour } from "../view/theme.js";
import { Lane } from "./lane.js";

/** @import {Drag, Hover, LaneOptions, Point} from "./lane.js" */

/**
 * @typedef {object} Band
 * @property {number} start
 * @property {number} end
 * @property {string} [label]
 * @property {string} [colour]
 * @property {number | string | null} [activity] An id or a name, which gives label and colour.
 * @property {string | string[]} [detail] Shown on hover.
 * @property {number} [strength] From 0 to 1, drawn as the bar's height.
 *
 * @typedef {LaneOptions & {bands: Band[], advice?: string, onClick?: (band: any) => void}} BandsOptions
 *   The advice is shown while one of the bands is selected.
 */

const PAD = 4;

/** Stretches of time that are read and not edited: another track, a prediction, errors. */
export class BandsLane extends Lane {
  /** @type {Band[]} */
  bands = [];
  #onClick;
  #advice;

  /**
   * @param {import("../timeline.js").Timeline} timeline
   * @param {BandsOptions} options
   */
  constructor(timeline, options) {
    super(timeline, { height: options.badge ? 44 : 32, ...options });
    this.#onClick = options.onClick;
    this.#advice = options.advice;
    this.update(options);
  }

  /** @param {{bands?: Band[]}} content */
  update({ bands }) {
    if (bands) this.bands = [...bands].sort(byStart);
  }

  /** @param {import("../view/drawing.js").Frame} frame */
  draw({ pen, view, height }) {
    const tall = height - 2 * PAD;
    eachVisible(view, this.bands, (band, left, width) => {
      const { fill, label } = this.#look(band);
      if (band.strength === undefined) {
        drawBar(pen, [left, PAD, width, tall], fill, label);
        return;
      }
      const level = Math.max(Math.round(tall * band.strength), 1);
      pen.globalAlpha = 0.18;
      drawBar(pen, [left, PAD, width, tall], fill);
      pen.globalAlpha = 0.4;
      drawBar(pen, [left, PAD + tall - level, width, level], fill);
      pen.globalAlpha = 1;
      drawCaption(pen, [left, PAD, width, tall], colour("--text"), label);
    });
  }

  /** @type {(point: Point) => Hover} */
  hover(point) {
    const band = this.#bandAt(point);
    if (!band) return {};
    const { clock } = this.timeline;
    const length = lengthText(band.end - band.start);
    const times = `${clock.format(band.start)} – ${clock.format(band.end)} (${length})`;
    return { cursor: "pointer", tip: [this.#look(band).label, times, band.detail ?? []].flat() };
  }

  /** @type {(point: Point) => Drag | undefined} */
  press(point) {
    const band = this.#bandAt(point);
    if (!band) return undefined;
    const click = () => {
      this.timeline.selection.setRange(band);
      this.#onClick?.(band);
    };
    return { click };
  }

  /** @param {Point} point */
  doubleClick(point) {
    const band = this.#bandAt(point);
    if (band) this.timeline.view.frame(band);
  }

  /** @param {import("../types.js").Span} range */
  describe({ start, end }) {
    const band = spanAt(this.bands, start);
    if (!this.#advice || band?.start !== start || band.end !== end) return "";
    return `${this.title}: ${this.#look(band).label}. ${this.#advice}`;
  }

  snapSpans() {
    return this.bands;
  }

  /** @param {Point} point A band thinner than a pixel can still be hit. */
  #bandAt({ time }) {
    const reach = 2 * this.timeline.view.secondsPerPixel;
    const near = () => this.bands.find((band) => Math.abs(band.start - time) <= reach);
    return spanAt(this.bands, time) ?? near();
  }

  /** @param {Band} band */
  #look(band) {
    const activity = band.activity == null ? null : this.timeline.activities.get(band.activity);
    return {
      fill: colour(band.colour ?? activity?.colour ?? "--series-1"),
      label: band.label ?? activity?.name ?? "",
    };
  }
}
