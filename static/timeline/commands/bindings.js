import { showHelp } from "../panels/help.js";
import * as go from "./navigation.js";

/** @import {Timeline} from "../timeline.js" */

const ARROW_PIXELS = 10;

/** @param {Timeline} timeline */
export function bindKeys(timeline) {
  bindLabelling(timeline);
  bindPlayback(timeline);
  bindMoving(timeline);
  bindEditing(timeline);
}

/** @param {KeyboardEvent} event */
const directionOf = ({ key }) => (["ArrowRight", "ArrowDown", "PageDown"].includes(key) ? 1 : -1);

/** @param {string} held */
const arrows = (held) => [`${held}ArrowLeft`, `${held}ArrowRight`];

/** @param {Timeline} timeline */
function bindLabelling({ keys, labelling, selection, transport, live }) {
  const dismiss = () => {
    live.cancel();
    selection.clear();
  };
  keys.add("Label", [
    { key: "[", does: "Set the in point", run: () => selection.setInPoint(transport.now) },
    { key: "]", does: "Set the out point", run: () => labelling.setOutPoint() },
    { key: "Escape", does: "Drop the selection or the drag", run: dismiss },
    {
      key: "Shift+I",
      does: "Ignore the selected time, or stop",
      run: () => labelling.toggleIgnored(),
      once: true,
    },
    { key: "Shift+M", does: "Add a marker", run: () => labelling.addMarker(), once: true },
    {
      key: "Shift+D",
      does: "Done up to the playhead",
      run: () => labelling.setDoneUntil(transport.time),
      once: true,
    },
    {
      key: "Shift+F",
      does: "Mark the trial as finished, or not",
      run: () => labelling.toggleFinished(),
      once: true,
    },
  ]);
}

/** @param {Timeline} timeline */
function bindEditing({ keys, labelling, selection }) {
  /** @type {(held: string, part: "whole" | "start" | "end", does: string) => Omit<import("./keys.js").Binding, "group">} */
  const nudging = (held, part, does) => ({
    key: arrows(held),
    does,
    when: () => selection.span !== null,
    run: (event) => labelling.nudge(part, directionOf(event)),
    release: () => labelling.finishNudge(),
  });
  keys.add("Edit", [
    nudging("", "whole", "Nudge the selection"),
    nudging("Mod+", "start", "Nudge its start"),
    nudging("Shift+", "end", "Nudge its end"),
    { key: "Shift+S", does: "Split at the playhead", run: () => labelling.split(), once: true },
    {
      key: "Shift+J",
      does: "Join the selected, or with the next",
      run: () => labelling.join(),
      once: true,
    },
    {
      key: ["Delete", "Backspace"],
      does: "Delete labels, or clear a range",
      run: () => labelling.remove(),
    },
    {
      key: "Mod+A",
      does: "Select all labels, or all in the range",
      run: () => labelling.selectAll(),
    },
    { key: "Mod+Z", does: "Undo", run: () => labelling.undo() },
    { key: ["Mod+Shift+Z", "Mod+Y"], does: "Redo", run: () => labelling.redo() },
  ]);
}

/** @param {Timeline} timeline */
function bindPlayback(timeline) {
  const { keys, transport, view } = timeline;
  /** @param {KeyboardEvent} event */
  const shift = (event) =>
    go.jump(timeline, transport.now + directionOf(event) * ARROW_PIXELS * view.secondsPerPixel);
  keys.add("Play", [
    {
      key: "Space",
      does: "Play or pause; with a range, play just that",
      run: () => transport.toggle(),
      once: true,
    },
    { key: "Shift+L", does: "Loop the selection", run: () => transport.toggleLoop(), once: true },
    {
      key: ["<", ">"],
      does: "Slower, faster",
      run: ({ key }) => transport.changeSpeed(key === ">" ? 1 : -1),
    },
    {
      key: [",", "."],
      does: "Back or on by a frame or sample",
      run: ({ key }) => transport.step(key === "." ? 1 : -1),
    },
    { key: arrows(""), does: "Move the playhead", run: shift },
    {
      key: ["Home", "End"],
      does: "To the start, to the end",
      run: ({ key }) => go.jump(timeline, key === "End" ? view.duration : 0),
    },
  ]);
}

/** @param {Timeline} timeline */
function bindMoving(timeline) {
  const { keys, view, data } = timeline;
  keys.add("Move about", [
    {
      key: ["ArrowUp", "ArrowDown"],
      does: "Previous label, next label",
      run: (event) => go.stepLabel(timeline, directionOf(event)),
    },
    {
      key: ["Shift+ArrowUp", "Shift+ArrowDown"],
      does: "Select that one too",
      run: (event) => go.stepLabel(timeline, directionOf(event), true),
    },
    { key: "Shift+U", does: "Next unlabelled stretch", run: () => go.nextUnlabelled(timeline) },
    {
      key: "Shift+N",
      does: `Next ${data.steps_through}`,
      run: () => go.openTrial(timeline, "next"),
    },
    {
      key: "Shift+P",
      does: `Previous ${data.steps_through}`,
      run: () => go.openTrial(timeline, "previous"),
    },
    { key: ["+", "="], does: "Zoom in", run: () => go.zoom(timeline, 2) },
    { key: "-", does: "Zoom out", run: () => go.zoom(timeline, 0.5) },
    {
      key: "Shift+Z",
      does: "Zoom to the selection, or to all",
      run: () => go.zoomToSelection(timeline),
    },
    {
      key: ["PageUp", "PageDown"],
      does: "Back or on by a screen",
      run: (event) => view.pan(directionOf(event) * 0.9 * view.length),
    },
    { key: "?", does: "List the keys", run: () => showHelp(keys.bindings) },
  ]);
}
