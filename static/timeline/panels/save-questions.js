/** The choices when the server will not take an edit. Each shows all that an answer can lose. */

import { h } from "../../web/dom.js";
import { counted } from "../../web/words.js";
import { extent } from "../spans.js";
import { button, openDialog, swatch } from "../view/controls.js";
import { labelLine } from "./label-line.js";

/** @import {Clash} from "../editing/merging.js" */
/** @import {Timeline} from "../timeline.js" */
/** @import {Label, Progress, Span} from "../types.js" */

/** @type {(timeline: Timeline, labels: Label[]) => HTMLElement} */
function list(timeline, labels) {
  const lines = labels.map((label) => h("li", {}, ...labelLine(timeline, label)));
  const element = h("ul", { class: "label-lines", tabIndex: 0 });
  for (const line of lines.length ? lines : [h("li", {}, "No label")]) element.append(line);
  return element;
}

/** @type {(timeline: Timeline, labels: Label[], span: Span) => HTMLElement} */
function sketch({ activities }, labels, span) {
  const share = 100 / (span.end - span.start || 1);
  const element = h("div", { class: "version-sketch" });
  for (const { start, end, activity } of labels) {
    const bar = element.appendChild(swatch(activities.get(activity).colour));
    bar.style.left = `${(start - span.start) * share}%`;
    bar.style.width = `${(end - start) * share}%`;
  }
  return element;
}

/** @type {(timeline: Timeline, progress: Progress) => string} */
function progressText({ clock }, { finished, done_until }) {
  if (finished) return "Finished";
  return `Not finished: done up to ${done_until === null ? "the last label" : clock.format(done_until)}`;
}

/**
 * The second half of a double click must not answer the next question.
 * @type {(label: string, choose: () => void) => HTMLButtonElement}
 */
function choice(label, choose) {
  const element = h("button", { type: "button" }, label);
  element.addEventListener("click", ({ detail }) => {
    if (detail > 1) return;
    element.closest("dialog")?.close();
    choose();
  });
  return element;
}

/**
 * The dialog itself takes the focus, so that a Space meant for playback chooses nothing.
 * @type {(title: string, content: HTMLElement[], choices: HTMLElement[]) => HTMLDialogElement}
 */
function ask(title, content, choices) {
  const dialog = openDialog(title, ...content, h("div", { class: "panel-buttons" }, ...choices));
  dialog.tabIndex = -1;
  dialog.focus();
  return dialog;
}

/** @type {(timeline: Timeline, clash: Clash) => HTMLDialogElement} */
export function askAboutConflict(timeline, clash) {
  const { saver, view } = timeline;
  const [{ change }, ...later] = saver.waiting;
  const span = clash.spans.length ? extent([...clash.spans, ...clash.theirs, ...clash.mine]) : null;
  if (span) view.reveal(span);
  /** @type {(title: string, side: "theirs" | "mine") => HTMLElement} */
  const version = (title, side) =>
    h(
      "section",
      { "aria-label": title },
      h("h3", {}, title),
      ...(span ? [sketch(timeline, clash[side], span), list(timeline, clash[side])] : []),
      ...(clash.progress ? [h("p", {}, progressText(timeline, clash.progress[side]))] : []),
    );
  const behind = later.length
    ? ` Any clash in your ${counted(later.length, "later edit")} is shown next.`
    : "";
  return ask(
    span ? "This stretch was changed elsewhere" : "How much is done was changed elsewhere",
    [
      h("p", {}, `Your edit “${change.summary}” clashes with one from another tab or person.`),
      version("Theirs", "theirs"),
      version("Yours", "mine"),
      h("p", { class: "muted" }, `What does not clash is saved either way.${behind}`),
    ],
    [choice("Keep theirs", () => saver.keepTheirs()), choice("Keep mine", () => saver.keepMine())],
  );
}

/** @param {Timeline} timeline */
export async function askAboutRefusal(timeline) {
  const { saver, watcher } = timeline;
  await watcher.refresh();
  const [{ change, alignments = [] }] = saver.waiting;
  const moves = change.add.length ? watcher.movesSince(alignments) : [];
  if (moves.length) return askAboutAlignment(timeline, moves);
  const advice =
    "It stays in this browser until it is sent or you discard it. If you were signed out, reload and sign in.";
  return ask(
    "The server did not take an edit",
    [
      h("p", {}, `“${change.summary}”: ${saver.refusal}`),
      ...(change.add.length ? [h("section", {}, list(timeline, change.add))] : []),
      h("p", {}, advice),
    ],
    [
      choice("Try again", () => saver.flush()),
      button("Reload", () => location.reload()),
      choice("Discard the edit", () => saver.discard()),
    ],
  );
}

/** @type {(timeline: Timeline, moves: string[]) => HTMLDialogElement} */
function askAboutAlignment(timeline, moves) {
  const { saver } = timeline;
  const { alignments } = timeline.watcher;
  /** @param {import("../saving/outbox.js").Entry} entry */
  const drawn = ({ change }) => change.add.filter(({ uid }) => !change.trimmed?.includes(uid));
  const [first] = saver.waiting;
  const advice = "These labels keep their times, so they may no longer match the signal.";
  return ask(
    "A stream was aligned while you labelled",
    [
      h("p", {}, `${moves.join(" ")} ${advice}`),
      h("section", {}, list(timeline, saver.waiting.flatMap(drawn))),
    ],
    [
      choice(`Discard “${first.change.summary}”`, () => saver.discard()),
      choice("Save as drawn", () => saver.acceptAlignments(alignments)),
    ],
  );
}
