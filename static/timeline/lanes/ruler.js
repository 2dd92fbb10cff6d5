import { colour, SMALL_FONT } from "../view/theme.js";
import { Lane } from "./lane.js";

/** @import {Drag, Hover, Point} from "./lane.js" */

const TICK_SPACING = 96;

/** The time axis. Dragging along it moves the playhead. */
export class Ruler extends Lane {
  /** @param {import("../timeline.js").Timeline} timeline */
  constructor(timeline) {
    super(timeline, { id: "ruler", title: "Elapsed time", height: 26 });
  }

  /** @param {import("../view/drawing.js").Frame} frame */
  draw({ pen, view, height }) {
    const { clock, snapper } = this.timeline;
    const title = clock.showsWallTime ? clock.date(view.start) : "Elapsed time";
    if (title !== this.title) this.title = title;
    const { step, ticks } = clock.ticks(view.start, view.end, TICK_SPACING * view.secondsPerPixel);
    pen.font = SMALL_FONT;
    for (const { time, text } of ticks) {
      const x = Math.round(view.x(time));
      pen.fillStyle = colour("--border");
      pen.fillRect(x, 4, 1, height);
      for (let fifth = 1; fifth < 5; fifth++) {
        pen.fillRect(Math.round(view.x(time + (step * fifth) / 5)), height - 4, 1, 4);
      }
      pen.fillStyle = colour("--muted");
      pen.fillText(text, x + 5, 11);
    }
    pen.fillStyle = colour("--accent");
    pen.beginPath();
    for (const time of snapper.changePoints) {
      const x = Math.round(view.x(time)) + 0.5;
      pen.moveTo(x - 3, height - 5);
      pen.lineTo(x + 3, height - 5);
      pen.lineTo(x, height);
    }
    pen.fill();
  }

  /** @type {() => Hover} */
  hover() {
    return { cursor: "col-resize" };
  }

  /** @type {(point: Point) => Drag} */
  press(point) {
    const { transport } = this.timeline;
    transport.seek(point.time);
    return { move: ({ time }) => transport.seek(time), click: () => {} };
  }
}
