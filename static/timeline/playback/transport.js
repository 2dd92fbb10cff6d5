import { Signal } from "../signal.js";
import { clamp, exact } from "../spans.js";

/** @import {Stream} from "../streams/stream.js" */

export const SPEEDS = [0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 4, 8, 16];

/** The playhead and the clock that moves it. */
export class Transport {
  /** Emitted for every new time. */
  moved = new Signal();
  /** Emitted after a seek, a start, a stop, or a change of speed or looping. */
  jumped = new Signal();
  time = 0;
  playing = false;
  looping = false;
  /** Whether the latest move was a seek, and not the passing of time. */
  leapt = false;
  speed = 1;
  /** @type {Stream | undefined} Whose samples or frames `step` walks. */
  stepping;
  /** @type {() => number | undefined} A better clock than the browser's: sound that is playing. */
  lead = () => undefined;
  #anchor = { time: 0, at: 0 };
  #frame = 0;
  #stopAt = Infinity;
  #steps = Promise.resolve();
  #view;
  #selection;

  /**
   * @param {import("../view/viewport.js").Viewport} view
   * @param {import("../editing/selection.js").Selection} selection
   */
  constructor(view, selection) {
    this.#view = view;
    this.#selection = selection;
  }

  /** The time at this very instant, between frames. */
  get now() {
    if (!this.playing) return this.time;
    const { time, at } = this.#anchor;
    return Math.min(time + ((performance.now() - at) / 1000) * this.speed, this.#view.duration);
  }

  /** @param {number} time */
  seek(time, leapt = true) {
    this.time = exact(clamp(time, 0, this.#view.duration));
    this.#anchor = { time: this.time, at: performance.now() };
    this.leapt = leapt;
    if (leapt) this.#stopAt = Infinity;
    this.moved.emit();
    this.jumped.emit();
    this.leapt = false;
  }

  play() {
    if (this.playing) return;
    const { range } = this.#selection;
    const { start, end } = this.#loop ?? range ?? { start: 0, end: this.#view.duration };
    this.playing = true;
    this.seek(this.time >= start && this.time < end ? this.time : start);
    if (range && !this.looping) this.#stopAt = end;
    this.keepInSight();
    this.#frame = requestAnimationFrame(() => this.#tick());
  }

  pause() {
    if (!this.playing) return;
    const { now } = this;
    cancelAnimationFrame(this.#frame);
    this.playing = false;
    this.seek(Math.min(now, this.#stopAt), false);
  }

  toggle() {
    if (this.playing) this.pause();
    else this.play();
  }

  toggleLoop() {
    this.looping = !this.looping;
    if (this.#loop) this.play();
    this.seek(this.#loop?.start ?? this.now);
  }

  /** @param {number} speed */
  setSpeed(speed) {
    const { now } = this;
    this.speed = speed;
    this.seek(now, false);
  }

  /** @param {1 | -1} direction */
  changeSpeed(direction) {
    this.setSpeed(SPEEDS[SPEEDS.indexOf(this.speed) + direction] ?? this.speed);
  }

  /** @param {1 | -1} direction */
  step(direction) {
    this.pause();
    this.#steps = this.#steps.then(async () => {
      if (this.stepping) this.seek(await this.stepping.step(this.time, direction));
      this.keepInSight();
    });
  }

  keepInSight() {
    this.#view.reveal({ start: this.time, end: this.time });
  }

  get #loop() {
    return this.looping ? this.#selection.span : null;
  }

  #tick() {
    const view = this.#view;
    const led = this.lead();
    if (led !== undefined) {
      // A media clock is right in the long run but coarse, so lean towards it and never jump.
      this.#anchor.time += (led - this.now) * 0.1;
    }
    const wasInSight = this.time >= view.start && this.time <= view.end;
    const loop = this.#loop;
    this.time = this.now;
    this.#frame = requestAnimationFrame(() => this.#tick());
    if (loop && loop.end > loop.start && this.time >= loop.end) {
      this.time = loop.end;
      this.moved.emit();
      this.seek(loop.start);
      if (wasInSight) this.keepInSight();
    } else if (this.time >= Math.min(this.#stopAt, view.duration)) this.pause();
    else if (wasInSight && this.time > view.end) view.pan(this.time - view.time(view.width / 20));
    this.moved.emit();
  }
}
