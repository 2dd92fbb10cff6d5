import { h } from "../../web/dom.js";
import { doneUntil } from "../editing/labels.js";
import { lengthText } from "../view/clock.js";
import { drawHatched, eachVisible } from "../view/drawing.js";
import { Viewport } from "../view/viewport.js";
import { Lane } from "./lane.js";

/** @import {Drag, Hover, Point} from "./lane.js" */
/** @import {Frame} from "../view/drawing.js" */

const GRIP = 5;
const LABEL_HEIGHT = 9;

/** The whole trial and its labels, with a frame around the part in view. */
export class Overview extends Lane {
  #frame = h("div", { class: "overview-frame" });
  #playhead = h("div", { class: "overview-playhead" });
  #note = h("span", { class: "lane-note" });
  /** @type {((frame: Frame) => void) | undefined} Draws a signal above the labels. */
  sketch;

  /** @param {import("../timeline.js").Timeline} timeline */
  constructor(timeline) {
    super(timeline, { id: "overview", title: "Whole trial", height: 38 });
    this.whole = new Viewport(timeline.view.duration);
    this.body.append(this.#frame, this.#playhead);
    this.details.append(this.#note);
  }

  paint() {
    this.whole.duration = this.whole.end = this.timeline.view.duration;
    this.whole.resize(this.timeline.view.width);
    super.paint(this.whole);
  }

  /** Move the frame and the playhead, which needs no drawing. */
  follow() {
    const { view, transport } = this.timeline;
    const left = this.whole.x(view.start);
    this.#frame.style.transform = `translateX(${left}px)`;
    this.#frame.style.width = `${this.whole.x(view.end) - left}px`;
    this.#playhead.style.transform = `translateX(${this.whole.x(transport.time)}px)`;
    const note = `${lengthText(view.length)} of ${lengthText(view.duration)}`;
    if (note !== this.#note.textContent) this.#note.textContent = note;
  }

  /** @param {Frame} frame */
  draw(frame) {
    const { pen, view, height } = frame;
    const { labels } = this.timeline.editor;
    const top = height - LABEL_HEIGHT;
    this.sketch?.({ ...frame, height: top - 1 });
    const rest = { start: doneUntil(labels, view.duration), end: view.duration };
    drawHatched(frame, rest.start < rest.end ? [rest] : [], "--border-strong", top, LABEL_HEIGHT);
    eachVisible(view, labels.activity, (label, left, width) => {
      pen.fillStyle = this.timeline.activities.get(label.activity).colour;
      pen.fillRect(left, top, width, LABEL_HEIGHT);
    });
    drawHatched(frame, labels.ignored, "--muted");
  }

  /** @type {(point: Point) => Hover} */
  hover(point) {
    return { cursor: this.#edgeAt(point) ? "ew-resize" : "grab" };
  }

  /** @type {(point: Point) => Drag} */
  press(point) {
    const { view } = this.timeline;
    const { start, end } = view;
    const edge = this.#edgeAt(point);
    const pressed = this.whole.time(point.x);
    const inside = pressed >= start && pressed <= end;
    const grip = inside ? pressed - (start + end) / 2 : 0;
    /** @param {Point} to */
    const move = (to) => {
      const time = Math.max(this.whole.time(to.x), 0);
      const least = this.whole.secondsPerPixel;
      if (edge === "start") view.show(Math.min(time, end - least), end);
      else if (edge === "end")
        view.show(start, Math.min(Math.max(time, start + least), view.duration));
      else if (end - start < view.duration) view.centre(time - grip);
      else
        view.show(
          Math.min(pressed, time),
          Math.max(pressed, time, Math.min(pressed, time) + least),
        );
    };
    return { move, click: () => view.centre(pressed), still: true };
  }

  /** @param {Point} point */
  #edgeAt({ x }) {
    const { view } = this.timeline;
    const [left, right] = [this.whole.x(view.start), this.whole.x(view.end)];
    if (right - left < 4 * GRIP) return undefined;
    if (Math.abs(x - left) <= GRIP) return "start";
    return Math.abs(x - right) <= GRIP ? "end" : undefined;
  }
}
