import { server } from "../server.js";
import { Signal } from "../signal.js";
import { exact } from "../spans.js";

/** @import {Alignment} from "../types.js" */
/** @import {Stream} from "./stream.js" */
/** @typedef {{own: number, trial: number}} Moment One event on a stream's clock and the trial's. */

/**
 * The alignment that puts each moment in its place. One moment sets the offset; two, the drift too.
 * @param {Moment[]} moments
 * @param {Alignment} present
 * @returns {Alignment}
 */
export function alignmentThrough([first, second], present) {
  const stretch = second
    ? (second.trial - first.trial) / (second.own - first.own)
    : 1 + present.drift_ppm * 1e-6;
  const drift_ppm = Number(((stretch - 1) * 1e6).toFixed(4));
  return { offset: exact(first.trial - first.own * stretch), drift_ppm };
}

/** Moves streams along the trial's clock: on the screen at once, then on the server. */
export class Aligner {
  changed = new Signal();
  /** @type {{stream: Stream, alignment: Alignment}[]} */
  past = [];
  #saving = Promise.resolve();
  #timeline;

  /** @param {import("../timeline.js").Timeline} timeline */
  constructor(timeline) {
    this.#timeline = timeline;
    timeline.watcher.realigned.on(() => this.changed.emit());
  }

  /**
   * @param {Stream} stream
   * @param {Alignment} alignment
   */
  preview(stream, alignment) {
    stream.alignment = alignment;
    this.#timeline.player.sync(true);
    this.#timeline.redrawAll();
    this.changed.emit();
  }

  /**
   * @param {Stream} stream
   * @param {Alignment} alignment
   */
  commit(stream, alignment, undoable = true) {
    this.preview(stream, alignment);
    this.#saving = this.#saving.then(() => this.#save(stream, alignment, undoable));
  }

  undo() {
    const step = this.past.pop();
    if (step) this.commit(step.stream, step.alignment, false);
  }

  /** @type {(stream: Stream, alignment: Alignment, undoable: boolean) => Promise<void>} */
  async #save(stream, alignment, undoable) {
    const previous = stream.info.alignment;
    const answer = await this.#timeline.attempt(server.align(stream.info.id, alignment, previous));
    if (!answer) return this.preview(stream, stream.info.alignment);
    if (undoable) this.past.push({ stream, alignment: previous });
    this.#timeline.watcher.take(answer);
    this.changed.emit();
  }
}
