import { h } from "../../web/dom.js";
import { clamp } from "../spans.js";

/** @import {Stream} from "../streams/stream.js" */
/** @import {Transport} from "./transport.js" */

/** Further off than this, media seeks. Nearer, it catches up by playing faster or slower. */
const SEEK_BEYOND_S = 0.3;
const IN_STEP_S = 0.012;
/** Containers round frame times, so aim just inside a frame. */
const INSIDE_FRAME_S = 0.001;
const RATES = { least: 0.0625, most: 16 };
const RELOAD_AFTER_MS = 2000;

/** Keeps every sound and video at the playhead. Errors are corrected each frame and cannot grow. */
export class Player {
  element = h("div", { class: "videos" });
  /** @type {Map<Stream, HTMLMediaElement>} */
  #media = new Map();
  /** @type {number | null} */
  #peeked = null;
  /** @type {Map<HTMLMediaElement, number>} When each that has failed was last loaded again. */
  #failed = new Map();
  #transport;

  /**
   * @param {Transport} transport
   * @param {Stream[]} streams
   * @param {(text: string) => void} complain
   */
  constructor(transport, streams, complain) {
    this.#transport = transport;
    const playable = streams.filter(({ info }) => info.media);
    const heard = playable.find(({ info }) => info.kind === "audio") ?? playable[0];
    for (const stream of playable) {
      const { kind, name, media: src } = stream.info;
      // Chromium fails to decode some videos once it has paused their loading.
      const preload = kind === "video" ? "auto" : "metadata";
      const props = { src, preload, "aria-label": name, "data-stream": name };
      const media = h(kind === "video" ? kind : "audio", props);
      media.muted = stream !== heard;
      media.addEventListener("loadedmetadata", () => this.#follow(stream, media, true));
      media.addEventListener("seeked", () => this.#follow(stream, media, false));
      media.addEventListener("playing", () => this.#failed.delete(media));
      media.addEventListener("error", () => {
        if (this.#failed.has(media)) return;
        this.#failed.set(media, -Infinity);
        complain(`${name} cannot be played: the server is away, or this browser cannot decode it.`);
      });
      this.#media.set(stream, media);
      this.element.append(media);
    }
    transport.lead = () => this.#leadingTime();
    transport.moved.on(() => this.sync(false));
    transport.jumped.on(() => this.sync(true));
  }

  /** @param {Stream} stream */
  isHeard(stream) {
    return this.#media.get(stream)?.muted === false;
  }

  /** @param {Stream} stream */
  toggleSound(stream) {
    const media = this.#media.get(stream);
    if (media) media.muted = !media.muted;
  }

  /** @param {number | null} time While paused, show this moment in place of the playhead's. */
  peek(time) {
    if (time === this.#peeked) return;
    this.#peeked = time;
    this.sync(false);
  }

  /** @param {boolean} jumped */
  sync(jumped) {
    for (const [stream, media] of this.#media) this.#follow(stream, media, jumped);
  }

  /** The sound that is heard sets the pace, because a wavering rate would be audible. */
  get #leader() {
    return [...this.#media].find(([, media]) => !media.muted && !media.paused && !media.seeking);
  }

  #leadingTime() {
    const [stream, media] = this.#leader ?? [];
    return media && stream?.toTrial(media.currentTime);
  }

  /** @param {HTMLMediaElement} media One that has failed stays dead, even once the server is back. */
  #reload(media) {
    if (performance.now() - (this.#failed.get(media) ?? -Infinity) < RELOAD_AFTER_MS) return;
    if (this.#failed.has(media)) this.#failed.set(media, performance.now());
    media.load();
  }

  /**
   * @param {Stream} stream
   * @param {HTMLMediaElement} media
   * @param {boolean} jumped
   */
  #follow(stream, media, jumped) {
    if (media.error) return this.#reload(media);
    if (!media.readyState) return;
    const { now, playing, speed } = this.#transport;
    const own = stream.toOwn(playing ? now : (this.#peeked ?? now));
    const inside = own > -INSIDE_FRAME_S && own < media.duration - 2 * INSIDE_FRAME_S;
    const running = playing && inside;
    media.classList.toggle("absent", !inside);
    if (!running && !media.paused) media.pause();
    if (!inside) return;
    const behind = own + INSIDE_FRAME_S - media.currentTime;
    const allowed = running ? (jumped ? IN_STEP_S : SEEK_BEYOND_S * Math.max(speed, 1)) : 1e-4;
    // While scrubbing, let each seek show its frame. "seeked" then brings the latest time.
    const free = !media.seeking || (running && jumped);
    if (Math.abs(behind) > allowed && free) media.currentTime = own + INSIDE_FRAME_S;
    if (!running) return;
    const steady = media.seeking || this.#leader?.[1] === media || Math.abs(behind) < IN_STEP_S;
    const hurry = steady ? 0 : clamp(Math.round(behind * 100) / 50, -0.25, 0.25);
    const rate = clamp((speed / stream.stretch) * (1 + hurry), RATES.least, RATES.most);
    if (media.playbackRate !== rate) media.playbackRate = rate;
    // A pause that overtakes this call rejects it; the next frame asks again if need be.
    if (media.paused && !media.ended) media.play().catch(() => {});
  }
}
