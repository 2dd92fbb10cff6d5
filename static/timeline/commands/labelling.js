import * as edits from "../editing/edits.js";
import { allOf } from "../editing/labels.js";
import { between, extent, gapsIn, overlapping, spanAt } from "../spans.js";

/** @import {Timeline} from "../timeline.js" */
/** @import {Activity, Change} from "../types.js" */

/** What keys and buttons do to the labels, given the selection and the playhead. */
export class Labelling {
  #nudged = 0;
  /** @type {(() => void) | null} */
  #finishNudge = null;
  #timeline;

  /** @param {Timeline} timeline */
  constructor(timeline) {
    this.#timeline = timeline;
  }

  /** @param {Activity} activity */
  assign(activity, at = performance.now()) {
    const { editor, selection, transport, live, activities, notify } = this.#timeline;
    const { labels } = selection;
    const range = this.#range;
    if (editor.readOnlyReason) notify(editor.readOnlyReason);
    else if (range) {
      const edit = edits.paint(editor.labels, range, [{ ...range, activity: activity.id }]);
      if (editor.commit(edit, `Label ${activity.name}`)) selection.setLabels(edit.add.slice(0, 1));
    } else if (transport.playing && !(transport.looping && labels.length)) live.press(activity, at);
    else if (labels.length) {
      const summary = `Change ${activities.describe(labels)} to ${activity.name}`;
      editor.commit(edits.relabel(labels, activity.id), summary);
    } else notify(`Drag across the time that is ${activity.name}, or press Space to play.`);
  }

  setOutPoint() {
    const { selection, transport, notify } = this.#timeline;
    const start = selection.inPoint ?? selection.range?.start;
    if (start === undefined) notify("Set the in point first, with [.");
    else selection.setRange(between(start, transport.now));
  }

  remove() {
    const { editor, selection, activities } = this.#timeline;
    const { range, labels } = selection;
    if (range) editor.commit(edits.paint(editor.labels, range, []), "Clear a range");
    else if (labels.length) {
      editor.commit({ remove: labels, add: [] }, `Delete ${activities.describe(labels)}`);
      selection.clear();
    }
  }

  split() {
    const { editor, selection, transport, activities, notify } = this.#timeline;
    const { now } = transport;
    const chosen = selection.labels.find(({ start, end }) => start < now && now < end);
    const label = chosen ?? spanAt(editor.labels.activity, now);
    if (!label || label.start === now)
      return notify("Put the playhead inside a label to split it.");
    const edit = edits.split(label, now);
    if (editor.commit(edit, `Split ${activities.nameOf(label)}`)) {
      selection.setLabels(edit.add.slice(1));
    }
  }

  join() {
    const { editor, selection, activities, notify } = this.#timeline;
    const { range, labels } = selection;
    const [first] = labels;
    let chosen = range ? overlapping(editor.labels.activity, range) : labels;
    chosen = chosen.filter(({ kind }) => kind === chosen[0].kind && kind !== "marker");
    if (first && chosen.length === 1) {
      chosen.push(
        ...editor.labels[first.kind].filter(({ start }) => start >= first.end).slice(0, 1),
      );
    }
    if (chosen.length < 2) return notify("Select the labels to join, or the first of two.");
    const edit = edits.join(editor.labels, chosen);
    if (editor.commit(edit, `Join ${activities.describe(chosen)}`)) {
      selection.setLabels(edit.add.slice(0, 1));
    }
  }

  toggleIgnored() {
    const { editor, selection, notify } = this.#timeline;
    const range = this.#range ?? selection.span;
    if (!range) return notify("Select the time to ignore.");
    const ignore = gapsIn(editor.labels.ignored, range).length > 0;
    const edit = edits.paint(editor.labels, range, ignore ? [range] : [], "ignored");
    if (editor.commit(edit, ignore ? "Ignore time" : "Stop ignoring time")) selection.clear();
  }

  addMarker() {
    const { editor, selection, transport } = this.#timeline;
    const { now } = transport;
    const marker = edits.made({ start: now, end: now, kind: "marker" });
    if (editor.commit({ remove: [], add: [marker] }, "Add a marker")) selection.setLabels([marker]);
  }

  toggleFinished() {
    const { editor } = this.#timeline;
    const finished = !editor.labels.progress.finished;
    const edit = edits.setProgress(editor.labels, { finished });
    editor.commit(edit, finished ? "Mark as finished" : "Mark as unfinished");
  }

  /** @param {number | null} time Null means up to the last label. */
  setDoneUntil(time) {
    const { editor, clock } = this.#timeline;
    const edit = edits.setProgress(editor.labels, { done_until: time, finished: false });
    editor.commit(edit, `Done up to ${time === null ? "the last label" : clock.format(time)}`);
  }

  selectAll() {
    const { editor, selection } = this.#timeline;
    const { range } = selection;
    selection.setLabels(range ? overlapping(editor.labels.activity, range) : allOf(editor.labels));
  }

  /**
   * Shift the selection by a step. Steps add up to one edit, which `finishNudge` makes.
   * @param {"whole" | "start" | "end"} part
   * @param {1 | -1} direction
   */
  nudge(part, direction) {
    const { editor, selection, view, activities } = this.#timeline;
    const step = direction * this.#nudgeStep;
    const { range } = selection;
    if (range) {
      const start = range.start + (part === "end" ? 0 : step);
      const end = range.end + (part === "start" ? 0 : step);
      if (start >= 0 && start < end && end <= view.duration) selection.setRange({ start, end });
      return;
    }
    const held = allOf(editor.labels).filter(({ uid }) => selection.uids.has(uid));
    const spans = held.filter(({ kind }) => kind !== "marker");
    if (editor.readOnlyReason || !held.length) return;
    this.#nudged += step;
    let edit = edits.move(editor.labels, held, this.#nudged, view.duration);
    if (part !== "whole" && spans.length) {
      const label = part === "start" ? spans[0] : spans[spans.length - 1];
      const edge = part === "start" ? { starting: label } : { ending: label };
      edit = edits.moveEdge(editor.labels, edge, label[part] + this.#nudged, view.duration);
    }
    editor.preview(edit);
    this.#finishNudge = () => editor.commit(edit, `Nudge ${activities.describe(held)}`);
  }

  finishNudge() {
    this.#finishNudge?.();
    this.#finishNudge = null;
    this.#nudged = 0;
  }

  undo() {
    this.#showReplayed(this.#timeline.editor.undo());
  }

  redo() {
    this.#showReplayed(this.#timeline.editor.redo());
  }

  /** The selected range, or from the in point to the playhead. */
  get #range() {
    const { selection, transport } = this.#timeline;
    const { range, inPoint } = selection;
    const { now } = transport;
    return range ?? (inPoint === null || inPoint === now ? null : between(inPoint, now));
  }

  /** One sample or frame, or as many as make about a pixel. */
  get #nudgeStep() {
    const { transport, view } = this.#timeline;
    const period = 1 / Math.min(transport.stepping?.info.rate_hz ?? 100, 1000);
    return period * Math.ceil(view.secondsPerPixel / period);
  }

  /** @param {Change | undefined} change Nothing is undone out of sight. */
  #showReplayed(change) {
    if (!change) return;
    const { view, notify } = this.#timeline;
    const touched = [...change.remove, ...change.add];
    const inSight = touched.some(({ start, end }) => end >= view.start && start <= view.end);
    if (touched.length && !inSight) view.reveal(extent(touched));
    notify(change.summary);
  }
}
