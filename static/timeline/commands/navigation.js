import { gapsIn } from "../spans.js";

/** @import {Timeline} from "../timeline.js" */
/** @import {Label, Span} from "../types.js" */

/** @type {(timeline: Timeline, label: Label) => void} */
export function goToLabel({ selection, view, transport }, label) {
  selection.setLabels([label]);
  view.reveal(label);
  transport.seek(label.start);
}

/** @type {(timeline: Timeline, range: Span) => void} */
export function goToRange({ selection, view, transport }, range) {
  selection.setRange(range);
  view.reveal(range);
  transport.seek(range.start);
}

/**
 * @param {Timeline} timeline
 * @param {1 | -1} direction
 */
export function stepLabel(timeline, direction, extend = false) {
  const { editor, selection, transport, notify } = timeline;
  const chosen = selection.labels;
  const { start, end } = (chosen.length && selection.span) || {
    start: transport.time,
    end: transport.time,
  };
  const { activity } = editor.labels;
  const label =
    direction > 0
      ? activity.find((other) => other.start >= end)
      : activity.findLast((other) => other.start < start);
  if (!label) return notify(`There is no ${direction > 0 ? "later" : "earlier"} label.`);
  goToLabel(timeline, label);
  if (extend) selection.setLabels([...chosen, label]);
}

/** @param {Timeline} timeline */
export function nextUnlabelled(timeline) {
  const { editor, selection, transport, view, notify } = timeline;
  const { activity, ignored } = editor.labels;
  const gaps = gapsIn(activity, { start: 0, end: view.duration }).flatMap((gap) =>
    gapsIn(ignored, gap),
  );
  const after = selection.span?.end ?? transport.time;
  const gap = gaps.find(({ end }) => end > after) ?? gaps[0];
  if (!gap) return notify("Nothing is unlabelled.");
  selection.setRange(gap);
  transport.seek(gap.start);
  // The rest of a long trial is one stretch: go to its start, and keep the zoom.
  if (gap.end - gap.start > view.length) view.pan(gap.start - view.time(view.width / 10));
  else view.reveal(gap);
}

/** @type {(timeline: Timeline, which: "next" | "previous") => void} */
export function openTrial({ data, notify }, which) {
  const address = data.links[which];
  const what = data.steps_through === "trial" ? "trial" : "of your assignments";
  if (address) location.assign(address);
  else notify(`This is the ${which === "next" ? "last" : "first"} ${what}.`);
}

/** @type {(timeline: Timeline, factor: number) => void} */
export function zoom({ view, transport }, factor) {
  const inSight = transport.time > view.start && transport.time < view.end;
  view.zoom(factor, inSight ? transport.time : (view.start + view.end) / 2);
}

/** @param {Timeline} timeline */
export function zoomToSelection({ view, selection }) {
  if (selection.span) view.frame(selection.span);
  else view.show(0, view.duration);
}

/** @type {(timeline: Timeline, time: number) => void} */
export function jump({ transport }, time) {
  transport.seek(time);
  transport.keepInSight();
}
