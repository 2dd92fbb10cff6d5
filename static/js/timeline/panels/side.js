import { h } from "../../lib/dom.js";
import { Signal } from "../signal.js";
import { clamp } from "../spans.js";
import { button, dragOn } from "../view/controls.js";

/** @typedef {{id: string, title: string, element: HTMLElement}} Panel */

const WIDTHS = { least: 260, most: 900 };

/** The column beside the lanes: the videos, and under them one panel at a time. */
export class Side {
  changed = new Signal();
  current = "";
  /** @type {Map<string, {tab: HTMLElement, body: HTMLElement}>} */
  #panels = new Map();
  #tabs = h("div", { class: "side-tabs", role: "tablist", "aria-label": "Panels" });
  #wanted;

  /**
   * @param {import("../timeline.js").Timeline} timeline
   * @param {string | null} wanted The panel to show once it is added.
   */
  constructor({ layout, player }, wanted) {
    this.#wanted = wanted;
    const edge = h("div", { class: "side-edge" });
    this.element = h("aside", { class: "side" }, edge, player.element, this.#tabs);
    const size = () => {
      this.element.style.width = `${layout.values.side_width}px`;
    };
    size();
    layout.changed.on(size);
    dragOn(edge, ({ clientX: from }) => {
      const width = this.element.offsetWidth;
      return ({ clientX }) =>
        layout.set({
          side_width: Math.round(clamp(width + from - clientX, WIDTHS.least, WIDTHS.most)),
        });
    });
  }

  /** @param {Panel} panel */
  add({ id, title, element }) {
    const tab = button(title, () => this.show(id), { role: "tab", "aria-selected": "false" });
    const body = h("div", { class: "side-panel", role: "tabpanel", "aria-label": title }, element);
    body.hidden = true;
    this.#panels.set(id, { tab, body });
    this.#tabs.append(tab);
    this.element.append(body);
    if (!this.current || id === this.#wanted) this.show(id);
  }

  /** @param {string} id */
  show(id) {
    this.current = id;
    for (const [key, { tab, body }] of this.#panels) {
      tab.setAttribute("aria-selected", String(key === id));
      body.hidden = key !== id;
    }
    this.changed.emit();
  }
}
