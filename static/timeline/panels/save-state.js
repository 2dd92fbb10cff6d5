/** Whether the edits are safe. */

import { h } from "../../web/dom.js";
import { counted } from "../../web/words.js";
import { askAboutConflict, askAboutRefusal } from "./save-questions.js";

/** @import {Timeline} from "../timeline.js" */

/** @param {Timeline} timeline */
export function saveState(timeline) {
  const { saver, editor } = timeline;
  const element = h("span", { class: "save-state", role: "status" });
  let asking = false;
  const show = async () => {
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
    if (asking || (state !== "conflict" && state !== "refused")) return;
    asking = true;
    const { clash } = saver;
    const dialog = clash ? askAboutConflict(timeline, clash) : await askAboutRefusal(timeline);
    // Escape must not leave the question open and unseen.
    dialog.addEventListener("close", () => {
      asking = false;
      show();
    });
  };
  saver.stateChanged.on(show);
  addEventListener("beforeunload", (event) => saver.atRisk && event.preventDefault());
  return element;
}
