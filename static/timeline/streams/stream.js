import { server } from "../server.js";
import { exact } from "../spans.js";
import { Tiles } from "./tiles.js";

/** @import {Span, StreamInfo} from "../types.js" */
/** @import {Viewport} from "../view/viewport.js" */

/**
 * @typedef {object} SampleTile Bins from `start` to `end`, or, if there are `times`, samples.
 * @property {number} start
 * @property {number} end
 * @property {number[] | null} times
 * @property {Float32Array[]} low Per column. NaN in a gap.
 * @property {Float32Array[]} high
 */

const BINS = 1024;
const SAME_MOMENT_S = 2e-6;

/** @param {(number | null)[]} values */
function packed(values) {
  const array = new Float32Array(values.length);
  for (let index = 0; index < values.length; index++) array[index] = values[index] ?? Number.NaN;
  return array;
}

/** One sensor: its samples, and the map between its own clock and the trial's. */
export class Stream {
  /** @type {number[]} The times of a video's frames around the last step. */
  #frames = [];

  /**
   * @param {StreamInfo} info
   * @param {() => void} arrived
   */
  constructor(info, arrived) {
    this.info = info;
    this.alignment = info.alignment;
    this.samples = this.sampleTiles(arrived);
  }

  get stretch() {
    return 1 + this.alignment.drift_ppm * 1e-6;
  }

  /** Where it lies on the trial's clock. */
  get span() {
    return { start: this.toTrial(0), end: this.toTrial(this.info.duration) };
  }

  /** @param {number} own */
  toTrial(own) {
    return this.alignment.offset + own * this.stretch;
  }

  /** @param {number} time */
  toOwn(time) {
    return (time - this.alignment.offset) / this.stretch;
  }

  /** @type {(view: Viewport) => Span} */
  inView({ start, end }) {
    return { start: this.toOwn(start), end: this.toOwn(end) };
  }

  /**
   * @param {() => void} arrived
   * @returns {Tiles<SampleTile>}
   */
  sampleTiles(arrived) {
    /** @type {(span: Span, bins: number) => Promise<SampleTile>} */
    const load = async (span, bins) => {
      const window = await server.window(this.info.id, span, bins);
      const low = (window.values ?? window.low).map(packed);
      return { ...span, times: window.times, low, high: window.high?.map(packed) ?? low };
    };
    return new Tiles(BINS, this.info.duration, load, arrived);
  }

  /**
   * The time of the next or the previous sample, or video frame.
   * @param {number} time
   * @param {1 | -1} direction
   */
  async step(time, direction) {
    const own = this.toOwn(time) + direction * SAME_MOMENT_S;
    const period = 1 / this.info.rate_hz;
    const onGrid = (direction > 0 ? Math.ceil : Math.floor)(own / period) * period;
    const asked =
      this.info.kind === "video" ? this.#framesAround(own) : this.#samplesAround(own, period);
    const real = await asked.catch(() => []);
    const next = direction > 0 ? real.find((at) => at > own) : real.findLast((at) => at < own);
    return exact(this.toTrial(next ?? onGrid));
  }

  /** @param {number} own */
  async #framesAround(own) {
    const known = own > this.#frames[0] && own < this.#frames[this.#frames.length - 1];
    if (!known && this.info.media) this.#frames = (await server.frames(this.info.id, own)).times;
    return this.#frames;
  }

  /** @type {(own: number, period: number) => Promise<number[]>} */
  async #samplesAround(own, period) {
    const around = { start: own - period, end: own + period };
    const { times, values } = await server.window(this.info.id, around, 64);
    return times?.filter((_, row) => values.some((column) => column[row] !== null)) ?? [];
  }
}
