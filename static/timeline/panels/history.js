import { h } from "../../web/dom.js";
import { towards } from "../editing/edits.js";
import { BandsLane } from "../lanes/bands-lane.js";
import { server } from "../server.js";
import { debounced } from "../signal.js";
import { extent } from "../spans.js";
import { button } from "../view/controls.js";
import { labelLine } from "./label-line.js";

/** @import {Revision} from "../server.js" */
/** @import {Label} from "../types.js" */

const MOST_LISTED = 20;

/** Who changed what and when. An opened revision shows its difference, and can be restored. */
export class History {
  /** @type {Revision[]} Newest first. */
  #revisions = [];
  #list = h("ol", { class: "history" });
  #older = button("Show older", () => this.#loadOlder());
  #empty = h("p", { class: "panel-note", hidden: true }, "Every edit will be listed here.");
  /** @type {{number: number, details: HTMLElement, lanes: BandsLane[]} | null} */
  #open = null;
  #timeline;
  #track;

  /**
   * @param {import("../timeline.js").Timeline} timeline
   * @param {number} track
   */
  constructor(timeline, track) {
    this.#timeline = timeline;
    this.#track = track;
    const { side, saver, keys } = timeline;
    this.#older.hidden = true;
    const refresh = () => (side.current === "history" ? this.#loadNewer() : this.#close());
    side.changed.on(refresh);
    saver.stateChanged.on(debounced(() => saver.state === "saved" && refresh(), 150));
    const scroller = h("div", { class: "panel-scroll" }, this.#empty, this.#list, this.#older);
    side.add({ id: "history", title: "History", element: h("div", { class: "panel" }, scroller) });
    keys.add("Edit", [
      { key: "Shift+H", does: "Show the history", run: () => side.show("history") },
    ]);
  }

  async #loadNewer() {
    const page = await this.#timeline.attempt(server.history(this.#track));
    if (!page) return;
    const newest = this.#revisions[0]?.number ?? 0;
    const fresh = page.revisions.filter(({ number }) => number > newest);
    if (fresh.length === page.revisions.length) {
      this.#revisions = [];
      this.#list.replaceChildren();
      this.#older.hidden = !page.more;
    }
    this.#revisions.unshift(...fresh);
    this.#list.prepend(...fresh.map((revision) => this.#entry(revision)));
    this.#empty.hidden = this.#revisions.length > 0;
  }

  async #loadOlder() {
    const before = this.#revisions.at(-1)?.number;
    const page = await this.#timeline.attempt(server.history(this.#track, before));
    if (!page || before !== this.#revisions.at(-1)?.number) return;
    this.#revisions.push(...page.revisions);
    this.#list.append(...page.revisions.map((revision) => this.#entry(revision)));
    this.#older.hidden = !page.more;
  }

  /** @param {Revision} revision */
  #entry({ number, author, created_at, summary, added, removed }) {
    const when = new Date(created_at).toLocaleString([], {
      dateStyle: "medium",
      timeStyle: "medium",
    });
    const head = button("", () => this.#toggle(number, entry));
    head.append(
      h("span", {}, summary || "Edit"),
      h(
        "span",
        { class: "history-counts" },
        [added && `+${added}`, removed && `−${removed}`].filter(Boolean).join(" "),
      ),
      h("small", {}, [number, author, when].filter(Boolean).join(" · ")),
    );
    const entry = h("li", {}, head);
    return entry;
  }

  /**
   * @param {number} number
   * @param {HTMLElement} entry
   */
  async #toggle(number, entry) {
    const wasOpen = this.#open?.number === number;
    this.#close();
    if (wasOpen) return;
    const timeline = this.#timeline;
    const difference = await timeline.attempt(server.revision(this.#track, number));
    if (!difference) return;
    this.#close();
    const { removed_labels: removed, added_labels: added } = difference;
    const lines = [...this.#lines("−", removed), ...this.#lines("+", added)];
    const details = h(
      "div",
      { class: "history-details" },
      h("ul", { class: "label-lines" }, ...lines),
    );
    if (!timeline.editor.readOnlyReason) {
      const after = button("Restore this version", () => this.#restore(number));
      const before = button("Restore to before it", () => this.#restore(number - 1));
      details.append(h("div", { class: "panel-buttons" }, after, before));
    }
    entry.append(details);
    const lanes = [
      this.#lane("history/removed", `Revision ${number} took out`, removed),
      this.#lane("history/added", `Revision ${number} put in`, added),
    ];
    this.#open = { number, details, lanes };
    if (lines.length) timeline.view.reveal(extent([...removed, ...added]));
  }

  /** @type {(sign: string, labels: Label[]) => HTMLElement[]} */
  #lines(sign, labels) {
    const lines = labels
      .slice(0, MOST_LISTED)
      .map((label) => h("li", {}, h("b", {}, sign), ...labelLine(this.#timeline, label)));
    const rest = labels.length - lines.length;
    return rest ? [...lines, h("li", {}, h("b", {}, sign), `${rest} more`)] : lines;
  }

  /** @type {(id: string, title: string, labels: Label[]) => BandsLane} */
  #lane(id, title, labels) {
    const { activities, stack } = this.#timeline;
    const bands = labels.map((label) => ({
      ...label,
      label: activities.nameOf(label),
      colour: label.kind === "activity" ? undefined : "--muted",
    }));
    const lane = new BandsLane(this.#timeline, { id, title, bands });
    stack.add(lane, "track");
    return lane;
  }

  #close() {
    this.#open?.details.remove();
    for (const lane of this.#open?.lanes ?? []) this.#timeline.stack.remove(lane);
    this.#open = null;
  }

  /** @param {number} number It is an edit like any other, so it can be undone. */
  async #restore(number) {
    const { editor, notify } = this.#timeline;
    const then = await this.#timeline.attempt(server.labelsAt(this.#track, number));
    if (!then) return;
    const { labels, done_until, finished } = then;
    this.#close();
    const edit = towards(editor.labels, labels, { done_until, finished });
    const summary = number ? `Restore revision ${number}` : "Restore the empty track";
    if (editor.commit(edit, summary)) notify("Restored. Undo takes it back.");
  }
}
