import { h } from "../../web/dom.js";
import { spelled } from "../commands/keys.js";
import { button, openDialog } from "../view/controls.js";

const MOUSE = [
  ["Drag", "Select a range; on a label, move it"],
  ["Drag an edge", "Resize, or move a shared boundary"],
  ["Shift+drag", "Part a shared boundary"],
  ["Alt+drag", "Do not snap"],
  ["Mod+click", "Select one more label"],
  ["Shift+click", "Select up to here"],
  ["Double-click", "Zoom to a label"],
  ["Wheel", "Zoom"],
  ["Shift+wheel", "Pan"],
  ["Alt+wheel", "Scale a lane"],
];

/**
 * @param {{key: string | string[], does: string, group: string}[]} bindings
 * @param {string[][]} mouse Each gesture, and what it does.
 */
export function showHelp(bindings, mouse = MOUSE) {
  const rows = [...bindings, ...mouse.map(([key, does]) => ({ key, does, group: "Mouse" }))];
  const sections = [...new Set(rows.map(({ group }) => group))].map((title) => {
    const entries = rows
      .filter(({ group }) => group === title)
      .flatMap(({ key, does }) => [
        h("dt", {}, ...[key].flat().map((name) => h("kbd", {}, spelled(name)))),
        h("dd", {}, does),
      ]);
    return h("section", {}, h("h3", {}, title), h("dl", {}, ...entries));
  });
  const close = button("Close", () => dialog.close(), { class: "dialog-close" });
  const dialog = openDialog("Keys", close, h("div", { class: "key-list" }, ...sections));
  dialog.addEventListener("keydown", ({ key }) => key === "?" && dialog.close());
}
