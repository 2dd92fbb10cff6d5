import { Signal } from "../signal.js";
import { clamp } from "../spans.js";

/** @import {Span} from "../types.js" */

const NARROWEST_S = 0.002;
const CONTEXT = 0.5;
// A brief span means little without the movement around it, but has to stay wide enough to see.
const CONTEXT_S = 2;
const MOST_CONTEXT = 20;

/** The stretch of time on screen, and the map between seconds and CSS pixels. */
export class Viewport {
  changed = new Signal();
  start = 0;
  width = 1;

  /** @param {number} duration */
  constructor(duration) {
    this.duration = Math.max(duration, NARROWEST_S);
    this.end = this.duration;
  }

  get length() {
    return this.end - this.start;
  }

  get secondsPerPixel() {
    return this.length / this.width;
  }

  /** @param {number} time */
  x(time) {
    return ((time - this.start) * this.width) / (this.end - this.start);
  }

  /** @param {number} x */
  time(x) {
    return this.start + x * this.secondsPerPixel;
  }

  /** @param {number} width */
  resize(width) {
    if (width === this.width || width < 1) return;
    this.width = width;
    this.changed.emit();
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  show(start, end) {
    const length = clamp(end - start, NARROWEST_S, this.duration);
    this.start = clamp(start, 0, this.duration - length);
    this.end = this.start + length;
    this.changed.emit();
  }

  /** @param {number} seconds */
  pan(seconds) {
    this.show(this.start + seconds, this.end + seconds);
  }

  /**
   * @param {number} factor Above one zooms in.
   * @param {number} about The time that stays under the pointer.
   */
  zoom(factor, about) {
    const length = clamp(this.length / factor, NARROWEST_S, this.duration);
    const start = about - ((about - this.start) / this.length) * length;
    this.show(start, start + length);
  }

  /** @param {number} time */
  centre(time) {
    this.pan(time - (this.start + this.end) / 2);
  }

  /** @param {Span} span Shown with some time on either side. */
  frame({ start, end }) {
    const length = end - start;
    const margin = Math.max(length * CONTEXT, Math.min(length * MOST_CONTEXT, CONTEXT_S)) || 1;
    this.show(start - margin, end + margin);
  }

  /** @param {Span} span Brought into sight, with the zoom kept if it suits. */
  reveal(span) {
    const pixels = (span.end - span.start) / this.secondsPerPixel;
    if (pixels > this.width || (pixels > 0 && pixels < 12)) this.frame(span);
    else if (span.start < this.start || span.end > this.end) {
      this.centre((span.start + span.end) / 2);
    }
  }
}
