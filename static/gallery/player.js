/** Plays one tile: a line crosses its plots, with the trial's video and sound if it has any. */

import { h, toast } from "../web/dom.js";

/** @import {Tile} from "./tile.js" */
/** @import {Span, Stream} from "./types.js" */

const LEAD_S = 0.3;

/** @type {(stream: Stream, time: number) => number} */
export const ownTime = ({ offset, drift_ppm }, time) => (time - offset) / (1 + drift_ppm * 1e-6);

export class Player {
  /** @type {{tile: Tile, media: HTMLMediaElement[]} | null} */
  #playing = null;

  /** @type {(tile: Tile, span: Span) => Promise<void>} */
  async toggle(tile, span) {
    const wasThis = this.#playing?.tile === tile;
    this.stop();
    if (wasThis) return;
    const start = Math.max(span.start - LEAD_S, tile.event.shown.start, 0);
    const end = Math.min(span.end + LEAD_S, tile.event.shown.end);
    const playing = { tile, media: mediaOf(tile, start, end) };
    this.#playing = playing;
    const started = await Promise.allSettled(playing.media.map((media) => media.play()));
    if (this.#playing !== playing) return;
    if (started.some(({ status }) => status === "rejected")) {
      toast("The sound or video cannot be played. Try it on the timeline.", "error");
    }
    const began = performance.now();
    const advance = () => {
      if (this.#playing !== playing) return;
      const time = start + (performance.now() - began) / 1000;
      if (time >= end) return this.stop();
      tile.playhead.hidden = false;
      tile.playhead.style.left = `${100 * tile.shareOf(time)}%`;
      requestAnimationFrame(advance);
    };
    advance();
  }

  stop() {
    if (!this.#playing) return;
    this.#playing.tile.playhead.hidden = true;
    for (const media of this.#playing.media) {
      media.pause();
      media.remove();
    }
    this.#playing = null;
  }
}

/** @type {(tile: Tile, start: number, end: number) => HTMLMediaElement[]} */
function mediaOf({ track, picture }, start, end) {
  const video = track.streams.find(({ stream }) => String(stream) === picture?.dataset.stream);
  const sound = track.streams.find(
    (each) =>
      each.media && !each.still && ownTime(each, end) > 0 && ownTime(each, start) < each.duration,
  );
  /** @type {(tag: "video" | "audio", stream: Stream) => HTMLMediaElement} */
  const open = (tag, stream) =>
    h(tag, { src: `${stream.media}#t=${Math.max(ownTime(stream, start), 0).toFixed(3)}` });
  const media = sound ? [open("audio", sound)] : [];
  if (video) {
    const film = Object.assign(open("video", video), { muted: Boolean(sound) });
    picture?.append(film);
    media.push(film);
  }
  return media;
}
