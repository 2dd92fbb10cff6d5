import { h } from "../../web/dom.js";
import { spelled } from "../commands/keys.js";
import { zoom } from "../commands/navigation.js";
import { SPEEDS } from "../playback/transport.js";
import { button, icon, iconButton, textBox } from "../view/controls.js";
import { openMenu } from "../view/menu.js";
import { showHelp } from "./help.js";
import { saveState } from "./save-state.js";

/** @import {Timeline} from "../timeline.js" */

/** @param {...HTMLElement} controls */
const group = (...controls) => h("div", { class: "toolbar-group" }, ...controls);

/** @param {Timeline} timeline */
export function buildToolbar(timeline) {
  const help = iconButton("help", "Keys", () => showHelp(timeline.keys.bindings), "?");
  return [
    ...playControls(timeline),
    undoControls(timeline),
    ...viewControls(timeline),
    group(saveState(timeline), help),
  ];
}

/** @param {Timeline} timeline */
function playControls({ transport, clock, layout, notify }) {
  const play = iconButton("play", "Play", () => transport.toggle(), "Space");
  const loop = iconButton("loop", "Loop the selection", () => transport.toggleLoop(), "Shift+L");
  const choices = () =>
    SPEEDS.map((one) => ({
      label: `${one}×`,
      checked: one === transport.speed,
      run: () => transport.setSpeed(one),
    }));
  const speed = button("", () => openMenu(speed, [choices()]), {
    class: "speed",
    title: "Speed (< and >)",
  });
  const time = textBox(
    (text) => {
      const typed = clock.parse(text, transport.time);
      if (Number.isNaN(typed)) notify(`“${text}” is not a time.`, "error");
      else transport.seek(typed);
      transport.keepInSight();
    },
    { class: "playhead-time", "aria-label": "Playhead" },
  );
  const showTime = () => {
    if (document.activeElement !== time) time.value = clock.format(transport.time);
  };
  const showState = () => {
    const label = transport.playing ? "Pause" : "Play";
    if (play.ariaLabel !== label) play.replaceChildren(icon(transport.playing ? "pause" : "play"));
    play.setAttribute("aria-label", label);
    loop.setAttribute("aria-pressed", String(transport.looping));
    speed.textContent = `${transport.speed}×`;
  };
  transport.moved.on(showTime);
  layout.changed.on(showTime);
  time.addEventListener("blur", showTime);
  transport.jumped.on(showState);
  showTime();
  showState();
  const back = iconButton("back", "Back by a frame or sample", () => transport.step(-1), ",");
  const on = iconButton("forward", "On by a frame or sample", () => transport.step(1), ".");
  return [group(back, play, on, time), group(loop, speed)];
}

/** @param {Timeline} timeline */
function undoControls({ labelling, editor }) {
  const undo = iconButton("undo", "Undo", () => labelling.undo());
  const redo = iconButton("redo", "Redo", () => labelling.redo());
  const show = () => {
    undo.disabled = !editor.nextUndo;
    redo.disabled = !editor.nextRedo;
    undo.title = `Undo ${editor.nextUndo?.summary ?? ""} (${spelled("Mod+Z")})`;
    redo.title = `Redo ${editor.nextRedo?.summary ?? ""} (${spelled("Mod+Shift+Z")})`;
  };
  editor.changed.on(show);
  show();
  return group(undo, redo);
}

/** @param {Timeline} timeline */
function viewControls(timeline) {
  const { layout, view, clock, keys, stack, notify } = timeline;
  const toggleSnap = () => layout.set({ snap: !layout.values.snap });
  const toggleClock = () =>
    clock.known
      ? layout.set({ clock: !layout.values.clock })
      : notify("This trial's date and time are not known. Set them on the trial's page.");
  const snap = iconButton("snap", "Snap", toggleSnap, "Shift+B; Alt suspends it");
  const wall = iconButton("clock", "Clock time", toggleClock, "Shift+K");
  const lanes = iconButton("lanes", "Lanes", () =>
    openMenu(lanes, [
      stack.lanes.map((lane) => ({
        label: lane.title,
        checked: !lane.settings.hidden,
        run: () => lane.configure({ hidden: !lane.settings.hidden }),
      })),
      [{ label: "Reset the layout", run: () => layout.set({ order: [], lanes: {} }) }],
    ]),
  );
  const show = () => {
    snap.setAttribute("aria-pressed", String(layout.values.snap));
    wall.setAttribute("aria-pressed", String(clock.showsWallTime));
  };
  layout.changed.on(show);
  show();
  keys.add("Label", [{ key: "Shift+B", does: "Snap, or do not", run: toggleSnap }]);
  keys.add("Move about", [
    { key: "Shift+K", does: "Clock time or elapsed time", run: toggleClock },
  ]);
  return [
    group(
      iconButton("zoomOut", "Zoom out", () => zoom(timeline, 0.5), "-"),
      iconButton("zoomIn", "Zoom in", () => zoom(timeline, 2), "+"),
      iconButton("fit", "Whole trial", () => view.show(0, view.duration)),
    ),
    group(snap, wall, lanes),
  ];
}
