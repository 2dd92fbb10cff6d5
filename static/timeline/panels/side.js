import { h } from "../../web/dom.js";
import { Signal } from "../signal.js";
import { clamp } from "../spans.js";
import { button, dragOn } from "../view/controls.js";

/**
 * @typedef {object} Panel
 * @property {string} id
 * @property {string} title
 * @property {HTMLElement} element
 * @property {boolean} [onDemand] It has a tab only while it is shown.
 */

const WIDTHS = { least: 260, most: 900 };

/** The column beside the lanes: the videos, and under them one panel at a time. */
export class Side {
  changed = new Signal();
  current = "";
  /** @type {Map<string, {tab: HTMLElement, body: HTMLElement, onDemand: boolean}>} */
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
  add({ id, title, element, onDemand = false }) {
    const tab = button(title, () => this.show(id), { role: "tab", "aria-selected": "false" });
    const body = h("div", { class: "side-panel", role: "tabpanel", "aria-label": title }, element);
    body.hidden = true;
    tab.hidden = onDemand;
    this.#panels.set(id, { tab, body, onDemand });
    this.#tabs.append(tab);
    this.element.append(body);
    if (!this.current || id === this.#wanted) this.show(id);
  }

  /** @param {string} id */
  show(id) {
    this.current = id;
    for (const [key, { tab, body, onDemand }] of this.#panels) {
      tab.setAttribute("aria-selected", String(key === id));
      body.hidden = key !== id;
      tab.hidden = onDemand && body.hidden;
    }
    this.changed.emit();
  }
}
