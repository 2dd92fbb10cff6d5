import { h } from "../../web/dom.js";
import { doneUntil } from "../editing/labels.js";
import { button } from "../view/controls.js";

/**
 * How much of the trial is done, and the ways to say otherwise.
 * @param {import("../timeline.js").Timeline} timeline
 */
export function progressControls({ labelling, transport, saver, clock, view, editor }) {
  const state = h("span", {});
  const finish = button("", () => labelling.toggleFinished(), { title: "Shift+F" });
  const here = button("Done to playhead", () => labelling.setDoneUntil(transport.time), {
    title: "Shift+D",
  });
  const reset = button("Done to last label", () => labelling.setDoneUntil(null));
  saver.changed.on(() => {
    const { finished, done_until } = saver.labels.progress;
    const until = doneUntil(saver.labels, view.duration);
    const unfinished = until
      ? `Done up to ${clock.format(until, 1)}. Later time is neither trained on nor scored.`
      : "Nothing is done yet. Unlabelled time before the last label that you draw will count as NULL.";
    state.textContent = finished ? "Finished. All unlabelled time is NULL." : unfinished;
    finish.textContent = finished ? "Mark as unfinished" : "Mark as finished";
    here.hidden = finished;
    reset.hidden = finished || done_until === null;
  });
  const buttons = h("div", { class: "panel-buttons" }, finish, here, reset);
  buttons.hidden = Boolean(editor.readOnlyReason);
  return h("div", { class: "panel-foot" }, state, buttons);
}
