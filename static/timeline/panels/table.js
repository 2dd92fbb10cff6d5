import { h } from "../../web/dom.js";
import { counted } from "../../web/words.js";
import { goToLabel } from "../commands/navigation.js";
import { allOf } from "../editing/labels.js";
import { oncePerFrame } from "../signal.js";
import { lengthText } from "../view/clock.js";
import { button, swatch } from "../view/controls.js";

/** @import {Label} from "../types.js" */

const ROW_HEIGHT = 26;
const SPARE_ROWS = 4;

/** All labels, to search, sort and jump to. Only the rows in sight exist. */
export class LabelTable {
  /** @type {Label[]} */
  #rows = [];
  #sort = { column: "Start", direction: 1 };
  #search = h("input", {
    type: "search",
    placeholder: "Search labels (/)",
    "aria-label": "Search labels",
  });
  #count = h("div", { class: "panel-foot", role: "status" });
  #body = h("tbody", {});
  #head = h("tr", {});
  #scroller = h("div", {
    class: "panel-scroll",
    tabindex: "0",
    role: "group",
    "aria-label": "Labels",
  });
  #timeline;

  /** @param {import("../timeline.js").Timeline} timeline */
  constructor(timeline) {
    this.#timeline = timeline;
    const { side, saver, selection, keys, layout } = timeline;
    for (const column of Object.keys(this.#orders)) {
      this.#head.append(
        h(
          "th",
          {},
          button(column, () => this.#sortBy(column)),
        ),
      );
    }
    this.#scroller.append(
      h("table", { class: "label-table" }, h("thead", {}, this.#head), this.#body),
    );
    const element = h("div", { class: "panel" }, this.#search, this.#scroller, this.#count);
    side.add({ id: "labels", title: "Labels", element });

    const refresh = () => side.current === "labels" && this.#filter();
    const render = oncePerFrame(() => side.current === "labels" && this.#render());
    for (const signal of [side.changed, saver.changed]) signal.on(refresh);
    for (const signal of [selection.changed, layout.changed]) signal.on(render);
    selection.changed.on(() => this.#scrollToSelected());
    this.#scroller.addEventListener("scroll", render);
    new ResizeObserver(render).observe(this.#scroller);
    this.#search.addEventListener("input", refresh);
    this.#search.addEventListener("keydown", (event) => this.#walk(event));
    const search = () => {
      side.show("labels");
      this.#search.select();
    };
    keys.add("Move about", [{ key: "/", does: "Search the labels", run: search }]);
  }

  /** @returns {Record<string, (a: Label, b: Label) => number>} */
  get #orders() {
    const { activities } = this.#timeline;
    return {
      Activity: (a, b) => activities.nameOf(a).localeCompare(activities.nameOf(b)),
      Start: (a, b) => a.start - b.start,
      Length: (a, b) => a.end - a.start - (b.end - b.start),
    };
  }

  /** @param {Label} label */
  #words(label) {
    const origin = label.origin === "model" ? "model-labelled" : "";
    return [this.#timeline.activities.nameOf(label), label.text, origin]
      .filter(Boolean)
      .join(" · ");
  }

  /** @param {string} column */
  #sortBy(column) {
    this.#sort = { column, direction: column === this.#sort.column ? -this.#sort.direction : 1 };
    this.#filter();
  }

  #filter() {
    const words = this.#search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const all = allOf(this.#timeline.editor.labels);
    const { column, direction } = this.#sort;
    const order = this.#orders[column];
    this.#rows = all
      .filter((label) => words.every((word) => this.#words(label).toLowerCase().includes(word)))
      .sort((a, b) => direction * order(a, b));
    const some = words.length ? `${this.#rows.length} of ` : "";
    this.#count.textContent = all.length
      ? some + counted(all.length, "label")
      : "No labels yet. Drag across a signal and press an activity's key.";
    for (const cell of this.#head.children) {
      const sorted = direction > 0 ? "ascending" : "descending";
      cell.setAttribute("aria-sort", cell.textContent === column ? sorted : "none");
    }
    this.#render();
  }

  #render() {
    const { scrollTop, clientHeight } = this.#scroller;
    const count = Math.ceil(clientHeight / ROW_HEIGHT) + 2 * SPARE_ROWS;
    const wanted = Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS;
    const first = Math.max(Math.min(wanted, this.#rows.length - count), 0);
    const rows = this.#rows.slice(first, first + count);
    /** @param {number} skipped */
    const spacer = (skipped) => {
      const row = h("tr", { "aria-hidden": "true" });
      row.style.height = `${skipped * ROW_HEIGHT}px`;
      return row;
    };
    this.#body.replaceChildren(
      spacer(first),
      ...rows.map((label) => this.#row(label)),
      spacer(this.#rows.length - first - rows.length),
    );
  }

  /** @param {Label} label */
  #row(label) {
    const { activities, selection, clock } = this.#timeline;
    const plain = label.kind === "ignored" ? "var(--muted)" : "var(--warning)";
    const fill = label.kind === "activity" ? activities.get(label.activity).colour : plain;
    /** @param {MouseEvent} event */
    const onclick = ({ ctrlKey, metaKey }) =>
      ctrlKey || metaKey ? selection.toggle(label) : goToLabel(this.#timeline, label);
    return h(
      "tr",
      { class: selection.uids.has(label.uid) ? "label-row chosen" : "label-row", onclick },
      h("td", { title: this.#words(label) }, swatch(fill), this.#words(label)),
      h("td", {}, clock.format(label.start)),
      h("td", {}, label.kind === "marker" ? "" : lengthText(label.end - label.start)),
    );
  }

  get #selectedRow() {
    const { uids } = this.#timeline.selection;
    return uids.size ? this.#rows.findIndex(({ uid }) => uids.has(uid)) : -1;
  }

  #scrollToSelected() {
    if (this.#timeline.side.current !== "labels" || this.#timeline.selection.uids.size > 1) return;
    const top = this.#selectedRow * ROW_HEIGHT;
    const { scrollTop, clientHeight } = this.#scroller;
    if (top >= 0 && (top < scrollTop || top > scrollTop + clientHeight - 2 * ROW_HEIGHT)) {
      this.#scroller.scrollTop = top - clientHeight / 2;
    }
  }

  /** @param {KeyboardEvent} event */
  #walk(event) {
    const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || !this.#rows.length) return;
    event.preventDefault();
    const label = this.#rows.at(Math.max(this.#selectedRow + step, -1) % this.#rows.length);
    if (label) goToLabel(this.#timeline, label);
  }
}
