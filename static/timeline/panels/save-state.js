/** Whether the edits are safe, and the choices when the server will not take one. */

import { h } from "../../web/dom.js";
import { counted } from "../../web/words.js";
import { allOf, uidsOf } from "../editing/labels.js";
import { extent } from "../spans.js";
import { button, openDialog, swatch } from "../view/controls.js";

/** @import {Timeline} from "../timeline.js" */
/** @import {Label, Span} from "../types.js" */

const MOST_LISTED = 6;

/** @param {Timeline} timeline */
export function saveState(timeline) {
  const { saver, editor } = timeline;
  const element = h("span", { class: "save-state", role: "status" });
  /** @type {HTMLDialogElement | undefined} */
  let dialog;
  const show = () => {
    const { state, waiting, atRisk } = saver;
    const kept = atRisk ? "keep this tab open" : "kept in this browser";
    element.dataset.state = editor.readOnlyReason && state === "saved" ? "read-only" : state;
    element.textContent = {
      saved: editor.readOnlyReason ? "Read only" : "Saved",
      saving: "Saving…",
      offline: `Offline: ${counted(waiting.length, "edit")} waiting, ${kept}`,
      conflict: "Conflict",
      refused: "Not saved",
    }[state];
    if (dialog?.open || (state !== "conflict" && state !== "refused")) return;
    dialog = state === "conflict" ? askAboutConflict(timeline) : askAboutRefusal(timeline);
    // Escape must not leave the question open and unseen.
    dialog.addEventListener("close", show);
  };
  saver.stateChanged.on(show);
  addEventListener("beforeunload", (event) => saver.atRisk && event.preventDefault());
  return element;
}

/**
 * @param {Timeline} timeline
 * @param {Label} label
 */
export function labelLine({ activities, clock }, label) {
  const times = `${clock.format(label.start)} – ${clock.format(label.end)}`;
  const words = [activities.nameOf(label), label.text].filter(Boolean).join(" · ");
  return [
    swatch(activities.get(label.activity).colour),
    h("span", {}, words),
    h("time", {}, times),
  ];
}

/** @type {(timeline: Timeline, title: string, labels: Label[], span: Span) => HTMLElement} */
function version(timeline, title, labels, span) {
  const share = 100 / (span.end - span.start || 1);
  const bars = labels.map(({ start, end, activity }) => {
    const bar = swatch(timeline.activities.get(activity).colour);
    bar.style.left = `${(start - span.start) * share}%`;
    bar.style.width = `${(end - start) * share}%`;
    return bar;
  });
  const lines = labels
    .slice(0, MOST_LISTED)
    .map((label) => h("li", {}, ...labelLine(timeline, label)));
  if (labels.length > MOST_LISTED)
    lines.push(h("li", {}, `and ${labels.length - MOST_LISTED} more`));
  if (!labels.length) lines.push(h("li", {}, "No label"));
  const sketch = h("div", { class: "version-sketch" }, ...bars);
  return h(
    "section",
    { "aria-label": title },
    h("h3", {}, title),
    sketch,
    h("ul", { class: "label-lines" }, ...lines),
  );
}

/** @type {(label: string, choose: () => void) => HTMLButtonElement} */
function choice(label, choose) {
  const element = button(label, () => {
    element.closest("dialog")?.close();
    choose();
  });
  return element;
}

/**
 * The dialog itself takes the focus, so that a Space meant for playback chooses nothing.
 * @param {Parameters<typeof openDialog>} content
 */
function ask(...content) {
  const dialog = openDialog(...content);
  dialog.tabIndex = -1;
  dialog.focus();
  return dialog;
}

/** @param {Timeline} timeline */
function giveUp({ editor, saver }) {
  editor.forget(saver.giveUp());
}

/** @param {Timeline} timeline */
function askAboutConflict(timeline) {
  const { saver, view } = timeline;
  const { remove, add, summary } = saver.waiting[0].change;
  const touched = [...remove, ...add];
  const uids = uidsOf(touched);
  const reach = extent(touched);
  const theirs = allOf(saver.confirmed).filter(
    ({ uid, start, end }) => uids.has(uid) || (start < reach.end && end > reach.start),
  );
  const span = extent([...touched, ...theirs]);
  view.reveal(span);
  return ask(
    "This stretch was changed elsewhere",
    h("p", {}, `Another tab or person changed these labels before your edit “${summary}” arrived.`),
    version(timeline, "Theirs", theirs, span),
    version(
      timeline,
      "Yours",
      [...add].sort((a, b) => a.start - b.start),
      span,
    ),
    h(
      "div",
      { class: "panel-buttons" },
      choice("Keep theirs", () => giveUp(timeline)),
      choice("Keep mine", () => saver.keepMine()),
    ),
  );
}

/** @param {Timeline} timeline */
function askAboutRefusal(timeline) {
  const { saver } = timeline;
  const { summary } = saver.waiting[0].change;
  return ask(
    "The server did not take an edit",
    h("p", {}, `“${summary}”: ${saver.refusal}`),
    h(
      "p",
      {},
      "It stays in this browser until it is sent or you discard it. If you were signed out, reload and sign in.",
    ),
    h(
      "div",
      { class: "panel-buttons" },
      choice("Try again", () => saver.flush()),
      button("Reload", () => location.reload()),
      choice("Discard the edit", () => giveUp(timeline)),
    ),
  );
}
