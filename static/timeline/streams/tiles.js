/**
 * A stream is fetched in tiles: a fixed number of bins whose width is a power of two microseconds,
 * on the stream's own clock. So a pan or a new alignment reuses what has come, and memory is set by
 * the screen and not by the recording.
 */

/** @import {Span} from "../types.js" */

const AT_ONCE = 3;
const KEPT = 64;
const RETRY_MS = 2000;
const STAND_IN_LEVELS = 24;

/** @template T */
export class Tiles {
  /** @type {Map<string, T>} In order of last use. */
  #kept = new Map();
  /** @type {Set<string>} */
  #asked = new Set();
  /** @type {[level: number, index: number][]} */
  #wanted = [];
  #bins;
  #duration;
  #load;
  #arrived;

  /**
   * @param {number} bins Per tile.
   * @param {number} duration
   * @param {(span: Span, bins: number) => Promise<T>} load
   * @param {() => void} arrived
   */
  constructor(bins, duration, load, arrived) {
    this.#bins = bins;
    this.#duration = duration;
    this.#load = load;
    this.#arrived = arrived;
  }

  /**
   * The best that is at hand for a stretch. What is missing is fetched, then its neighbours.
   * @param {Span} span
   * @param {number} longestBin In seconds.
   * @returns {{parts: (Span & {tile: T})[], complete: boolean}}
   */
  cover(span, longestBin) {
    const level = Math.max(Math.floor(Math.log2(longestBin * 1e6)), 0);
    const length = this.#length(level);
    const last = Math.ceil(this.#duration / length) - 1;
    const from = Math.max(Math.floor(span.start / length), 0);
    const to = Math.min(Math.floor(span.end / length), last);
    const indices = Array.from({ length: Math.max(to - from + 1, 0) }, (_, at) => from + at);
    const complete = indices.every((index) => this.#kept.has(`${level}/${index}`));
    const ahead = complete && indices.length ? [to + 1, from - 1] : [];
    this.#wanted = [...indices, ...ahead]
      .filter((index) => index >= 0 && index <= last)
      .map((index) => [level, index]);
    this.#fetchWanted();
    return { parts: indices.flatMap((index) => this.#best(level, index)), complete };
  }

  /** @param {number} level */
  #length(level) {
    return (this.#bins * 2 ** level) / 1e6;
  }

  /** @type {(level: number, index: number) => Span} */
  #span(level, index) {
    return { start: index * this.#length(level), end: (index + 1) * this.#length(level) };
  }

  /** @type {(level: number, index: number) => T | undefined} */
  #use(level, index) {
    const key = `${level}/${index}`;
    const tile = this.#kept.get(key);
    if (tile && this.#kept.delete(key)) this.#kept.set(key, tile);
    return tile;
  }

  /**
   * The tile itself; until it comes, a coarser one or finer ones.
   * @type {(level: number, index: number) => (Span & {tile: T})[]}
   */
  #best(level, index) {
    for (let up = 0; up < STAND_IN_LEVELS; up++) {
      const tile = this.#use(level + up, Math.floor(index / 2 ** up));
      if (tile) return [{ ...this.#span(level, index), tile }];
      const halves = up ? [] : [2 * index, 2 * index + 1];
      const finer = halves.flatMap((half) => {
        const found = this.#use(level - 1, half);
        return found ? [{ ...this.#span(level - 1, half), tile: found }] : [];
      });
      if (finer.length === 2) return finer;
    }
    return [];
  }

  #fetchWanted() {
    for (const [level, index] of this.#wanted) {
      const key = `${level}/${index}`;
      if (this.#asked.size >= AT_ONCE) return;
      if (this.#kept.has(key) || this.#asked.has(key)) continue;
      this.#asked.add(key);
      const done = () => {
        this.#asked.delete(key);
        this.#arrived();
      };
      this.#load(this.#span(level, index), this.#bins).then(
        (tile) => {
          this.#kept.set(key, tile);
          if (this.#kept.size > KEPT) this.#kept.delete([...this.#kept.keys()][0]);
          done();
        },
        () => setTimeout(done, RETRY_MS),
      );
    }
  }
}
