import { h } from "../../web/dom.js";
import { Overview } from "../lanes/overview.js";
import { Ruler } from "../lanes/ruler.js";
import { clamp } from "../spans.js";
import { dragOn, iconButton } from "./controls.js";
import { openMenu } from "./menu.js";
import { listen } from "./pointer.js";

/** @import {Lane} from "../lanes/lane.js" */

/** Where a lane goes until the user moves it. */
const PLACES = { track: 0, labels: 1, streams: 2, end: 3 };

const HEIGHTS = { least: 24, most: 800 };

/** The lanes from top to bottom: their order, sizes and drawing. */
export class Stack {
  /** @type {Lane[]} */
  lanes = [];
  /** @type {Map<Lane, {place: number, rank: number}>} */
  #places = new Map();
  /** @type {WeakMap<Element, Lane>} */
  #laneOf = new WeakMap();
  /** @type {Set<Lane>} */
  #offScreen = new Set();
  #scroller = h("div", { class: "lanes" });
  #sizes = new ResizeObserver((entries) => this.#resized(entries));
  #sight = new IntersectionObserver((entries) => this.#scrolled(entries));
  #timeline;

  /** @param {import("../timeline.js").Timeline} timeline */
  constructor(timeline) {
    this.#timeline = timeline;
    this.overview = new Overview(timeline);
    this.ruler = new Ruler(timeline);
    const axis = h("div", { class: "axis" }, this.ruler.row, this.#scroller);
    axis.append(timeline.overlay.element);
    this.element = h("div", { class: "lane-stack" }, this.overview.row, axis);
    for (const lane of [this.overview, this.ruler]) {
      this.#watch(lane);
      this.#size(lane);
    }
    timeline.layout.changed.on(() => this.#arrange());
  }

  get visible() {
    return this.lanes.filter((lane) => !lane.settings.hidden && !this.#offScreen.has(lane));
  }

  /**
   * @param {Lane} lane
   * @param {keyof PLACES} place
   * @param {number} rank Orders the lanes of one place.
   */
  add(lane, place, rank = 0) {
    const namesake = this.lanes.find(({ id }) => id === lane.id);
    if (namesake) this.remove(namesake);
    this.#places.set(lane, { place: PLACES[place], rank });
    this.#watch(lane);
    this.#addControls(lane);
    this.#arrange();
  }

  /** @param {Lane} lane */
  remove(lane) {
    this.#places.delete(lane);
    this.#sizes.unobserve(lane.body);
    this.#sight.unobserve(lane.body);
    lane.row.remove();
    this.#arrange();
  }

  paint() {
    for (const lane of [this.ruler, ...this.visible]) if (lane.height) lane.paint();
  }

  /** @param {Lane} lane */
  #watch(lane) {
    this.#laneOf.set(lane.body, lane);
    this.#sizes.observe(lane.body);
    this.#sight.observe(lane.body);
    listen(lane, lane !== this.overview);
  }

  /** @param {ResizeObserverEntry[]} entries */
  #resized(entries) {
    const isFirst = !this.ruler.height;
    for (const { target, contentRect } of entries) {
      const lane = this.#laneOf.get(target);
      if (lane) lane.height = Math.round(contentRect.height);
      if (lane === this.ruler) this.#timeline.view.resize(Math.round(contentRect.width));
    }
    this.#timeline.redrawAll();
    // Painting asks for the samples, and that need not wait for the next frame.
    if (isFirst && this.ruler.height) this.paint();
  }

  /** @param {IntersectionObserverEntry[]} entries */
  #scrolled(entries) {
    for (const { target, isIntersecting } of entries) {
      const lane = /** @type {Lane} */ (this.#laneOf.get(target));
      if (isIntersecting) this.#offScreen.delete(lane);
      else this.#offScreen.add(lane);
    }
    this.#timeline.redraw();
  }

  /** Lanes that the user has ordered keep that order; a new one goes after its usual neighbour. */
  #arrange() {
    const { order } = this.#timeline.layout.values;
    const usual = [...this.#places]
      .sort(([, a], [, b]) => a.place - b.place || a.rank - b.rank)
      .map(([lane]) => lane);
    this.lanes = order.flatMap((id) => usual.filter((lane) => lane.id === id));
    usual.forEach((lane, index) => {
      if (this.lanes.includes(lane)) return;
      this.lanes.splice(this.lanes.indexOf(usual[index - 1]) + 1, 0, lane);
    });
    this.lanes.forEach((lane, index) => {
      // Moving a row would drop the pointer that drags it, so the order is the stylesheet's.
      lane.row.style.order = String(index);
      if (!lane.row.isConnected) this.#scroller.append(lane.row);
      this.#size(lane);
    });
    this.#timeline.redraw();
  }

  /** @param {Lane} lane */
  #size({ row, settings, defaultHeight }) {
    const height = settings.height ?? defaultHeight;
    row.hidden = Boolean(settings.hidden);
    row.classList.toggle("stretchy", !height);
    row.style.height = height ? `${height}px` : "";
  }

  /**
   * @param {Lane} lane
   * @param {Lane | undefined} other Whose place it takes.
   */
  #move(lane, other) {
    if (!other || other === lane) return;
    const ids = this.lanes.filter((one) => one !== lane).map(({ id }) => id);
    ids.splice(this.lanes.indexOf(other), 0, lane.id);
    const { layout } = this.#timeline;
    layout.set({ order: [...ids, ...layout.values.order.filter((id) => !ids.includes(id))] });
  }

  /** @param {Lane} lane */
  #addControls(lane) {
    /** @param {number} height */
    const resize = (height) =>
      lane.configure({ height: Math.round(clamp(height, HEIGHTS.least, HEIGHTS.most)) });
    /** @param {number} step */
    const shift = (step) => {
      const shown = this.lanes.filter((one) => !one.settings.hidden);
      this.#move(lane, shown[shown.indexOf(lane) + step]);
    };
    const opener = iconButton("more", `Options of ${lane.title}`, () =>
      openMenu(opener, [
        lane.menu(),
        [
          { label: "Move up", run: () => shift(-1) },
          { label: "Move down", run: () => shift(1) },
          { label: "Taller", run: () => resize(lane.row.offsetHeight * 1.4) },
          { label: "Shorter", run: () => resize(lane.row.offsetHeight / 1.4) },
          { label: "Hide", run: () => lane.configure({ hidden: true }) },
        ],
      ]),
    );
    lane.bar.append(opener);

    dragOn(lane.heading, () => ({ clientY }) => {
      const under = this.visible.find(({ row }) => {
        const { top, bottom } = row.getBoundingClientRect();
        const own = lane.row.getBoundingClientRect();
        // Swap only once the pointer would be over the dragged lane again, or they would flicker.
        return top > own.top
          ? clientY > Math.max(top, bottom - own.height) && clientY < bottom
          : clientY > top && clientY < Math.min(bottom, top + own.height);
      });
      this.#move(lane, under);
    });

    const edge = lane.head.appendChild(h("div", { class: "lane-edge" }));
    edge.addEventListener("dblclick", () => lane.configure({ height: undefined }));
    dragOn(edge, (press) => {
      const height = lane.row.offsetHeight;
      return ({ clientY }) => resize(height + clientY - press.clientY);
    });
  }
}
