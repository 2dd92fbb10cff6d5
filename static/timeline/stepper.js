/** Next and previous, through a list of stretches on the timeline. */

import { h } from "../web/dom.js";

/** @template {{start: number, end: number}} Stop */
export class Stepper {
  /**
   * @param {import("./api.js").TimelineApi} timeline
   * @param {string} noun
   * @param {Stop[]} stops
   */
  constructor(timeline, noun, stops) {
    this.timeline = timeline;
    this.noun = noun;
    this.stops = stops;
    this.index = -1;
    this.status = h(
      "strong",
      { role: "status" },
      `${stops.length} ${noun}${stops.length === 1 ? "" : "s"}`,
    );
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

  /** @param {1 | -1} direction */
  step(direction) {
    const index = this.index + direction;
    const stop = this.stops[index];
    if (!stop)
      return this.timeline.notify(
        `There is no ${direction > 0 ? "later" : "earlier"} ${this.noun}.`,
        "info",
      );
    this.index = index;
    this.status.textContent = `${index + 1} of ${this.stops.length}`;
    this.timeline.reveal(stop.start, stop.end);
  }
}
