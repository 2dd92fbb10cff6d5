import { h } from "../../web/dom.js";
import { oncePerFrame } from "../signal.js";
import { clamp } from "../spans.js";
import { lengthText } from "./clock.js";

/** What lies across all lanes: playhead, cursor, selection. Moving these redraws no canvas. */
export class Overlay {
  #range = h("div", { class: "overlay-range" });
  #playhead = h("div", { class: "overlay-playhead" });
  #cursorText = h("span", {});
  #cursor = h("div", { class: "overlay-cursor" }, this.#cursorText);
  #guideText = h("span", {});
  #guide = h("div", { class: "overlay-guide" }, this.#guideText);
  element = h("div", { class: "overlay" }, this.#range, this.#cursor, this.#guide, this.#playhead);
  tooltip = h("div", { class: "timeline-tip", role: "tooltip", hidden: true });
  update = oncePerFrame(() => this.place());
  /** @type {number | null} */
  #pointerX = null;
  #timeline;

  /** @param {import("../timeline.js").Timeline} timeline */
  constructor(timeline) {
    this.#timeline = timeline;
  }

  /** The time under the pointer, or else the playhead's. */
  get focusTime() {
    const { view, transport } = this.#timeline;
    return this.#pointerX === null ? transport.time : view.time(this.#pointerX);
  }

  /** @param {number | null} x */
  point(x) {
    this.#pointerX = x;
    this.update();
  }

  /** @param {{lines: string[], event: MouseEvent} | null} content */
  tip(content) {
    const { tooltip } = this;
    tooltip.hidden = !content;
    if (!content) return;
    tooltip.replaceChildren(...content.lines.filter(Boolean).map((line) => h("div", {}, line)));
    const { clientX, clientY } = content.event;
    const left = Math.min(clientX + 12, innerWidth - tooltip.offsetWidth - 8);
    const top = Math.min(clientY + 18, innerHeight - tooltip.offsetHeight - 8);
    tooltip.style.transform = `translate(${left}px, ${top}px)`;
  }

  place() {
    const { view, transport, selection, snapper, clock, stack } = this.#timeline;
    const { guide } = snapper;
    const { range, inPoint } = selection;
    const time = this.focusTime;
    this.#put(this.#playhead, transport.time);
    this.#put(this.#cursor, this.#pointerX === null || guide ? null : time);
    this.#put(this.#guide, guide?.time ?? null);
    const length = range ? ` · ${lengthText(range.end - range.start)}` : "";
    this.#cursorText.textContent = clock.format(time) + length;
    if (guide) this.#guideText.textContent = `${clock.format(guide.time)} · ${guide.name}`;

    const open =
      inPoint === null ? null : { start: inPoint, end: Math.max(inPoint, transport.time) };
    const shown = range ?? open;
    this.#range.hidden = !shown;
    if (shown) {
      const [left, right] = [shown.start, shown.end].map((edge) =>
        clamp(view.x(edge), -4, view.width + 4),
      );
      this.#range.style.transform = `translateX(${left}px)`;
      this.#range.style.width = `${right - left}px`;
    }
    stack.overview.follow();
    for (const lane of stack.visible) lane.readOut(time);
  }

  /**
   * @param {HTMLElement} line
   * @param {number | null} time
   */
  #put(line, time) {
    const { view } = this.#timeline;
    const x = time === null ? -1 : view.x(time);
    line.hidden = x < 0 || x > view.width + 1;
    line.classList.toggle("flipped", x > view.width - 190);
    line.style.transform = `translateX(${Math.min(Math.round(x), view.width - 1)}px)`;
  }
}
