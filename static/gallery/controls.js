/** The gallery's keys, the buttons that do the same, and its legend. */

import { Keys, spelled } from "../timeline/commands/keys.js";
import { showHelp } from "../timeline/panels/help.js";
import { openMenu } from "../timeline/view/menu.js";
import { css, series } from "../timeline/view/theme.js";
import { find, h } from "../web/dom.js";
import { figure, length } from "./words.js";

/** @import {Grid} from "./grid.js" */
/** @import {Page, Setting} from "./types.js" */
/** @typedef {{turn: (by: number) => unknown, apply: () => unknown, undo: () => unknown}} Steps */

const MOUSE = [
  ["Click ✕", "Strike out, or bring back"],
  ["Shift+click ✕", "The same from here to the page's end"],
  ["Drag an edge", "Move the start or the end"],
  ["Double-click", "Open on the timeline"],
];

/** @param {KeyboardEvent} event */
const directionOf = ({ key }) => (/Right|Down/.test(key) ? 1 : -1);

/** @type {(grid: Grid, steps: Steps, setting: Setting) => void} */
export function bindControls(grid, steps, { activities, query }) {
  const keys = new Keys();
  /** @param {string} held */
  const arrows = (held) => [`${held}ArrowLeft`, `${held}ArrowRight`];
  const help = () => {
    const shown = keys.bindings.filter(({ group }) => group !== "Activities");
    const relabel = { key: "An activity's key", does: "Give it that activity", group: "Decide" };
    showHelp([...shown, relabel], MOUSE);
  };
  const offerActivities = () => {
    const items = activities.map(({ id, name, hotkey }) => ({
      label: hotkey ? `${name} (${hotkey})` : name,
      run: () => grid.relabel(id),
    }));
    openMenu(grid.current?.element ?? find("#actions"), [items]);
  };
  keys.add(
    "Activities",
    activities.map(({ id, name, hotkey }) => ({
      key: hotkey,
      does: name,
      run: () => grid.relabel(id),
    })),
  );
  keys.add("Look", [
    { key: arrows(""), does: "Previous, next", run: (event) => grid.move(directionOf(event), 0) },
    {
      key: ["ArrowUp", "ArrowDown"],
      does: "Up, down",
      run: (event) => grid.move(0, directionOf(event)),
    },
    {
      key: ["Home", "End"],
      does: "First, last",
      run: ({ key }) => grid.focus(key === "End" ? Infinity : 0),
    },
    {
      key: ["PageUp", "PageDown"],
      does: "Previous page, next page",
      run: (event) => steps.turn(directionOf(event)),
    },
    { key: "Space", does: "Play, or stop", run: () => grid.play(), once: true },
    { key: "Enter", does: "Open on the timeline", run: () => grid.open(), once: true },
    { key: "?", does: "Show the keys", run: help },
  ]);
  const strikeAndGoOn = () => {
    grid.strike();
    grid.move(1, 0);
  };
  keys.add("Decide", [
    {
      key: ["Delete", "Backspace", "Shift+R"],
      does: "Strike out, or bring back",
      run: strikeAndGoOn,
    },
    {
      key: ["Shift+Delete", "Shift+Backspace"],
      does: "The same from here to the page's end",
      run: () => grid.strike(true),
      once: true,
    },
    { key: "/", does: "Choose another activity", run: offerActivities, once: true },
    {
      key: arrows("Mod+"),
      does: "Nudge its start",
      run: (event) => grid.nudge("start", directionOf(event)),
    },
    {
      key: arrows("Shift+"),
      does: "Nudge its end",
      run: (event) => grid.nudge("end", directionOf(event)),
    },
    {
      key: "Shift+Y",
      does: query.show === "labels" ? "Save this page's changes" : "Accept the rest of this page",
      run: steps.apply,
      once: true,
    },
    { key: "Mod+Z", does: "Undo", run: steps.undo, once: true },
  ]);

  /** @type {(label: string, key: string, run: () => unknown, edits?: boolean) => HTMLElement} */
  const button = (label, key, run, edits = false) =>
    h(
      "button",
      { class: "quiet", onclick: run, dataset: edits ? { edits } : {} },
      label,
      h("kbd", { ariaHidden: "true" }, spelled(key)),
    );
  /** @param {() => unknown} run The focus returns to the tile, so that Space plays it. */
  const onTile = (run) => () => {
    grid.focus();
    run();
  };
  find("#actions").append(
    button(
      "Play",
      "Space",
      onTile(() => grid.play()),
    ),
    button("Strike out", "Del", () => grid.strike(), true),
    button("Activity", "/", onTile(offerActivities), true),
    button("Timeline", "Enter", () => grid.open()),
    button("Keys", "?", onTile(help)),
  );
  find("#previous").addEventListener(
    "click",
    onTile(() => steps.turn(-1)),
  );
  find("#next").addEventListener(
    "click",
    onTile(() => steps.turn(1)),
  );
  find("#apply").addEventListener("click", onTile(steps.apply));
  find("#undo").addEventListener("click", onTile(steps.undo));
}

/** @param {Page} page What each lane shows, and the scales that all tiles share. */
export function legendOf({ lanes, common_length, events }) {
  const keys = lanes.map(({ name, channels, low, high, unit }) =>
    h(
      "span",
      {},
      h("b", {}, name.replace(/\/(?!.*\/)/, " ")),
      channels.map((channel, at) =>
        h(
          "span",
          {},
          h("span", { class: "swatch", style: { background: css(series(at)) } }),
          channel,
        ),
      ),
      `${figure(low)} to ${figure(high)} ${unit}`,
    ),
  );
  if (events.length) keys.push(h("span", {}, `↔ ${length(common_length)}`));
  if (events.some(({ origin }) => origin === "model")) {
    keys.push(
      h("span", {}, h("span", {}, h("span", { class: "swatch by-model" }), "model-labelled")),
    );
  }
  return keys;
}
