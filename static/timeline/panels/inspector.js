import { h } from "../../web/dom.js";
import { retime } from "../editing/edits.js";
import { oncePerFrame } from "../signal.js";
import { exact, spanAt } from "../spans.js";
import { parseElapsed } from "../view/clock.js";
import { button, field, swatch, textBox } from "../view/controls.js";
import { criteriaOf } from "./palette.js";

/** @import {Span} from "../types.js" */

const LONGEST_NOTE = "500";

/** The bar under the lanes: the selection's exact times, and what to do next. */
export class Inspector {
  #what = h("strong", { class: "inspector-what" });
  #start = textBox((text) => this.#typed("start", text), { size: "12" });
  #end = textBox((text) => this.#typed("end", text), { size: "12" });
  #length = textBox((text) => this.#typed("length", text), { size: "8" });
  #note = textBox((text) => this.#noted(text), { maxlength: LONGEST_NOTE });
  #hint = h("div", { class: "inspector-hint" });
  #actions = h("div", { class: "panel-buttons" });
  /** @type {import("../types.js").Label | undefined} Whose values the boxes hold. */
  #label;
  #timeline;

  /** @param {import("../timeline.js").Timeline} timeline */
  constructor(timeline) {
    this.#timeline = timeline;
    const { editor, selection, layout, labelling, transport, keys, side } = timeline;
    const times = [
      field("Start", this.#start),
      field("End", this.#end),
      field("Length", this.#length),
    ];
    this.#actions.append(
      button("Split", () => labelling.split(), { title: "At the playhead (Shift+S)" }),
      button("Join", () => labelling.join(), { title: "Shift+J" }),
      button("Ignore", () => labelling.toggleIgnored(), { title: "Shift+I" }),
      button("Delete", () => labelling.remove(), { title: "Delete" }),
    );
    this.#actions.hidden = Boolean(editor.readOnlyReason);
    const fields = h("div", { class: "inspector-fields" }, this.#what, ...times);
    fields.append(field("Note", this.#note), this.#actions);
    this.element = h(
      "div",
      { class: "inspector", role: "group", "aria-label": "Selection" },
      fields,
      this.#hint,
    );
    const show = oncePerFrame(() => this.#show());
    for (const signal of [editor.changed, selection.changed, layout.changed, side.changed]) {
      signal.on(show);
    }
    transport.jumped.on(show);
    const type = () => {
      this.#show();
      this.#start.select();
    };
    keys.add("Edit", [{ key: "Shift+Enter", does: "Type exact times", run: type }]);
  }

  #show() {
    const { selection, clock, activities, editor } = this.#timeline;
    const { labels, span } = selection;
    const label = labels.length === 1 ? labels[0] : undefined;
    const sameLabel = label?.uid === this.#label?.uid;
    this.#label = label;
    const name = labels.length ? activities.describe(labels) : span ? "Range" : "Nothing selected";
    const mark = label?.activity ? [swatch(activities.get(label.activity).colour)] : [];
    this.#what.replaceChildren(...mark, name);
    const frozen = labels.length > 1 || Boolean(label && editor.readOnlyReason);
    const moment = label?.kind === "marker";
    /** @type {[HTMLInputElement, string, boolean][]} */
    const boxes = [
      [this.#start, span ? clock.format(span.start) : "", frozen],
      [this.#end, span ? clock.format(span.end) : "", frozen || moment],
      [this.#length, span ? (span.end - span.start).toFixed(3) : "", frozen || moment],
      [this.#note, label?.text ?? "", frozen || !label],
    ];
    for (const [box, text, disabled] of boxes) {
      box.disabled = disabled;
      const focused = box === document.activeElement;
      if (focused && sameLabel && box.value !== box.dataset.shown) continue;
      if (box.value !== text) {
        box.value = text;
        if (focused) box.select();
      }
      box.dataset.shown = text;
    }
    for (const action of this.#actions.querySelectorAll("button")) action.disabled = !span;
    this.#hint.textContent = this.#hint.title = this.#advice();
  }

  #advice() {
    const { selection, editor, transport, live, activities, stack } = this.#timeline;
    if (this.#timeline.tool) return this.#timeline.tool.advice;
    if (editor.readOnlyReason) return editor.readOnlyReason;
    const activity = live.activity ?? activities.get(this.#label?.activity ?? null);
    const criteria = criteriaOf(activity).join("   ");
    if (criteria) return criteria;
    if (live.activity) return `Labelling ${activity.name}. Let go, or tap its key again, to stop.`;
    const { range } = selection;
    if (range) {
      const band = stack.lanes.map((lane) => lane.describe(range)).find(Boolean);
      return band ?? "Press an activity's key to label this range, or Space to play it.";
    }
    if (selection.inPoint !== null) return "Press ] or an activity's key at the end.";
    if (this.#label?.kind === "marker") return "Type a note for this marker, or drag it.";
    if (selection.labels.length)
      return "Drag to move, drag an edge to resize, or press another activity's key.";
    if (transport.playing)
      return "Hold an activity's key while it lasts, or tap it to start and to stop.";
    const onLabel = spanAt(editor.labels.activity, transport.time);
    const split =
      onLabel && onLabel.start < transport.time ? " Shift+S splits at the playhead." : "";
    return `Drag across a signal and press an activity's key. The wheel zooms, and ? lists all keys.${split}`;
  }

  /**
   * @param {"start" | "end" | "length"} part
   * @param {string} text
   */
  #typed(part, text) {
    const { selection, editor, clock, view, activities, notify, transport } = this.#timeline;
    const label = this.#current;
    const old = label ?? selection.range;
    const near = old?.start ?? transport.time;
    const value = part === "length" ? near + parseElapsed(text) : clock.parse(text, near);
    // The box shows milliseconds, so the trial's own end may be written a little past itself.
    const time = exact(Math.abs(value - view.duration) < 5e-4 ? view.duration : value);
    /** @type {Span} */
    let span = { start: near, end: time };
    if (part === "start") {
      // A start beyond the end takes the end along, so that the boxes can be filled in order.
      const length = old ? old.end - old.start : 1;
      const keepEnd = old && time < old.end && label?.kind !== "marker";
      span = { start: time, end: keepEnd ? old.end : Math.min(time + length, view.duration) };
    }
    const problem = this.#problem(text, span, label?.kind === "marker");
    if (problem) notify(problem, "error");
    else if (label)
      editor.commit(
        retime(editor.labels, label, span),
        `Set the times of ${activities.nameOf(label)}`,
      );
    else selection.setRange(span);
    if (!problem) view.reveal(span);
    for (const box of [this.#start, this.#end, this.#length]) box.dataset.shown = box.value;
    this.#show();
  }

  /** @type {(text: string, span: Span, moment: boolean) => string} */
  #problem(text, { start, end }, moment) {
    const { clock, view } = this.#timeline;
    if (Number.isNaN(start + end))
      return `“${text}” is not a time. Write 83.5 or ${clock.format(83.5)}.`;
    if (start < 0 || Math.max(start, end) > view.duration) {
      return `The trial runs from ${clock.format(0)} to ${clock.format(view.duration)}.`;
    }
    return end > start || moment ? "" : "The end must come after the start.";
  }

  /** @param {string} text */
  #noted(text) {
    const { editor, activities } = this.#timeline;
    const label = this.#current;
    if (!label) return;
    editor.commit(
      { remove: [label], add: [{ ...label, text: text.trim() }] },
      `Note on ${activities.nameOf(label)}`,
    );
  }

  get #current() {
    const shown = this.#label;
    return shown && this.#timeline.editor.labels[shown.kind].find(({ uid }) => uid === shown.uid);
  }
}
