import { made, paint } from "./edits.js";

/** @import {Activity} from "../types.js" */

const HELD_FROM_MS = 300;

/**
 * Labelling during playback. A key that is held labels for as long as it is down. A key that is
 * tapped labels until it is tapped again, another key is pressed, or playback stops or jumps.
 */
export class LiveLabeller {
  /** @type {{activity: Activity, start: number, end: number, pressedAt: number} | null} */
  #open = null;
  #timeline;

  /** @param {import("../timeline.js").Timeline} timeline */
  constructor(timeline) {
    this.#timeline = timeline;
    const { transport } = timeline;
    transport.moved.on(() => this.#follow());
    addEventListener("pagehide", () => this.#close());
  }

  get activity() {
    return this.#open?.activity;
  }

  /** The label that is growing. */
  get label() {
    const open = this.#open;
    return open && made({ start: open.start, end: open.end, activity: open.activity.id });
  }

  /**
   * @param {Activity} activity
   * @param {number} pressedAt The event's time stamp.
   */
  press(activity, pressedAt) {
    const { now } = this.#timeline.transport;
    const again = this.#open?.activity.id === activity.id;
    this.#close(now);
    if (!again) this.#open = { activity, start: now, end: now, pressedAt };
    this.#timeline.selection.clear();
  }

  /**
   * @param {Activity} activity
   * @param {number} releasedAt
   */
  release(activity, releasedAt) {
    const open = this.#open;
    if (open?.activity.id !== activity.id || releasedAt - open.pressedAt < HELD_FROM_MS) return;
    this.#close(this.#timeline.transport.now);
  }

  cancel() {
    this.#open = null;
    this.#timeline.redraw();
  }

  #follow() {
    const { transport, redraw } = this.#timeline;
    if (!this.#open) return;
    if (!transport.leapt) this.#open.end = Math.max(transport.time, this.#open.start);
    if (transport.leapt || !transport.playing) this.#close();
    redraw();
  }

  #close(end = this.#open?.end ?? 0) {
    if (!this.#open) return;
    const { activity, start } = this.#open;
    const { editor } = this.#timeline;
    const piece = { start, end, activity: activity.id };
    this.cancel();
    editor.commit(paint(editor.labels, piece, [piece]), `Label ${activity.name}`);
  }
}
