/** Next and previous, through a list of stretches on the timeline. */

import { h } from "../web/dom.js";

/** @template {{start: number, end: number}} Stop */
export class Stepper {
  /** @type {Stop | undefined} The last one gone to, which may have left the list since. */
  #at;

  /**
   * @param {import("./api.js").TimelineApi} timeline
   * @param {string} noun
   * @param {Stop[]} stops In order of time.
   */
  constructor(timeline, noun, stops) {
    this.timeline = timeline;
    this.noun = noun;
    this.stops = stops;
    this.status = h("strong", { role: "status" });
    this.update(stops);
    timeline.toolbar.append(this.status);
    timeline.addButton({
      label: "Previous",
      title: `Previous ${noun}`,
      key: "Shift+T",
      run: () => this.step(-1),
    });
    timeline.addButton({
      label: "Next",
      title: `Next ${noun}`,
      key: "Shift+G",
      run: () => this.step(1),
    });
  }

  /** @param {Stop[]} stops */
  update(stops) {
    this.stops = stops;
    const place = stops.findIndex(({ start }) => start === this.#at?.start) + 1;
    const count = `${stops.length} ${this.noun}${stops.length === 1 ? "" : "s"}`;
    this.status.textContent = place ? `${place} of ${count}` : count;
  }

  /** @param {1 | -1} direction */
  step(direction) {
    const from = this.#at?.start ?? -Infinity;
    const stop =
      direction > 0
        ? this.stops.find(({ start }) => start > from)
        : this.stops.findLast(({ start }) => start < from);
    if (!stop) {
      const which = direction > 0 ? "later" : "earlier";
      return this.timeline.notify(`There is no ${which} ${this.noun}.`, "info");
    }
    this.#at = stop;
    this.update(this.stops);
    this.timeline.reveal(stop.start, stop.end);
  }
}
