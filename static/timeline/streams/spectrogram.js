import { server } from "../server.js";
import { clamp } from "../spans.js";
import { drawTag, short } from "../view/drawing.js";
import { Tiles } from "./tiles.js";

/** @import {Frame} from "../view/drawing.js" */
/** @import {Stream} from "./stream.js" */
/** @import {Span} from "../types.js" */

/**
 * @typedef {Span & {levels: Uint8Array, bands: number, topHz: number, zeroDb: number,
 *   picture?: HTMLCanvasElement, paintedFor?: number}} Tile
 */

const COLUMNS = 256;
const SHOWN_DB = 70;
// Dark to bright with steadily rising lightness, so that it also reads in grey.
const STOPS = [
  [8, 6, 24],
  [62, 18, 110],
  [150, 42, 125],
  [232, 88, 92],
  [253, 172, 110],
  [253, 250, 200],
];

/** @param {number} loudestLevel */
function palette(loudestLevel) {
  const bytes = new Uint8ClampedArray(256 * 4);
  // Level 0 means no signal, and stays transparent.
  for (let level = 1; level < 256; level++) {
    const along = clamp(1 + (level - loudestLevel) / SHOWN_DB, 0, 0.9999) * (STOPS.length - 1);
    const [from, to] = [STOPS[Math.floor(along)], STOPS[Math.floor(along) + 1]];
    bytes.set([...from.map((part, at) => part + (to[at] - part) * (along % 1)), 255], level * 4);
  }
  return new Uint32Array(bytes.buffer);
}

/** @type {(tile: Tile, loudestDb: number) => HTMLCanvasElement} */
function pictureOf(tile, loudestDb) {
  if (tile.picture && tile.paintedFor === loudestDb) return tile.picture;
  const { levels, bands } = tile;
  const colours = palette(loudestDb - tile.zeroDb);
  const image = new ImageData(COLUMNS, bands);
  const pixels = new Uint32Array(image.data.buffer);
  levels.forEach((level, at) => {
    pixels[(bands - 1 - (at % bands)) * COLUMNS + Math.floor(at / bands)] = colours[level];
  });
  tile.picture = Object.assign(document.createElement("canvas"), { width: COLUMNS, height: bands });
  tile.picture.getContext("2d")?.putImageData(image, 0, 0);
  tile.paintedFor = loudestDb;
  return tile.picture;
}

/** One column of a stream as frequency over time. */
export class Spectrogram {
  complete = false;
  /** @type {(Span & {tile: Tile})[]} */
  #parts = [];
  #stream;
  #tiles;

  /**
   * @param {Stream} stream
   * @param {number} column
   * @param {() => void} arrived
   */
  constructor(stream, column, arrived) {
    this.#stream = stream;
    this.column = column;
    /** @type {(span: Span, columns: number) => Promise<Tile>} */
    const load = async (span, columns) => {
      const answer = await server.spectrogram(stream.info.id, column, span, columns);
      const levels = Uint8Array.from(atob(answer.levels), (letter) => letter.charCodeAt(0));
      return { ...span, levels, bands: answer.bands, topHz: answer.top_hz, zeroDb: answer.zero_db };
    };
    this.#tiles = new Tiles(COLUMNS, stream.info.duration, load, arrived);
  }

  /**
   * @param {Frame} frame
   * @param {number} loudestDb Drawn brightest.
   */
  draw({ pen, view, height }, loudestDb) {
    const stream = this.#stream;
    const cover = this.#tiles.cover(stream.inView(view), 3 * view.secondsPerPixel);
    this.#parts = cover.parts;
    this.complete = cover.complete;
    for (const { start, end, tile } of cover.parts) {
      const perSecond = COLUMNS / (tile.end - tile.start);
      const [left, right] = [start, end].map((own) => Math.round(view.x(stream.toTrial(own))));
      const [from, across] = [(start - tile.start) * perSecond, (end - start) * perSecond];
      const picture = pictureOf(tile, Math.round(loudestDb));
      pen.drawImage(picture, from, 0, across, tile.bands, left, 0, right - left, height);
    }
    const topHz = cover.parts[0]?.tile.topHz;
    for (const share of topHz ? [0, 0.5, 1] : []) {
      const hertz = topHz * share;
      const text = hertz >= 1000 ? `${short(hertz / 1000, 3)} kHz` : `${short(hertz, 3)} Hz`;
      drawTag(pen, text, height * (1 - share), height);
    }
  }

  /**
   * @param {number} time
   * @param {number} share How far up the lane, from 0 to 1.
   */
  describe(time, share) {
    const own = this.#stream.toOwn(time);
    const tile = this.#parts.find(({ start, end }) => start <= own && own < end)?.tile;
    if (!tile) return undefined;
    const column = Math.floor(((own - tile.start) / (tile.end - tile.start)) * COLUMNS);
    const band = clamp(Math.floor(share * tile.bands), 0, tile.bands - 1);
    const level = tile.levels[column * tile.bands + band];
    return level ? [`${short(share * tile.topHz, 3)} Hz`, `${level + tile.zeroDb} dB`] : undefined;
  }
}
