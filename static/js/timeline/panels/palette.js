import { h } from "../../lib/dom.js";
import { doneUntil } from "../editing/labels.js";
import { lengthText } from "../view/clock.js";
import { button, swatch, textBox } from "../view/controls.js";

/** @import {Timeline} from "../timeline.js" */
/** @import {Activity} from "../types.js" */

/** @param {Activity} activity */
export const criteriaOf = ({ start_criterion: start, stop_criterion: stop }) =>
  [start && `Starts: ${start}`, stop && `Stops: ${stop}`].filter(Boolean);

/**
 * The activities with their keys and criteria, and how much of the trial is done.
 * @param {Timeline} timeline
 */
export function addPalette(timeline) {
  const { activities, labelling, side, keys, saver, data } = timeline;
  const rows = activities.all.map((activity) => {
    const total = h("span", { class: "activity-total" });
    const element = button("", () => labelling.assign(activity), { class: "activity" });
    element.append(
      activity.hotkey ? h("kbd", {}, activity.hotkey) : h("span", {}),
      swatch(activity.colour),
      h("span", { class: "activity-name" }, activity.name),
      total,
      ...criteriaOf(activity).map((line) => h("small", {}, line)),
    );
    return { activity, element, total };
  });
  saver.changed.on(() => {
    const seconds = new Map();
    for (const { activity, start, end } of saver.labels.activity) {
      seconds.set(activity, (seconds.get(activity) ?? 0) + end - start);
    }
    for (const { activity, total } of rows) {
      const sum = seconds.get(activity.id);
      total.textContent = sum ? lengthText(Number(sum.toFixed(1))) : "";
    }
  });

  const filter = textBox(() => {}, {
    placeholder: "Find an activity (Enter)",
    "aria-label": "Find an activity",
  });
  const narrow = () => {
    const wanted = filter.value.trim().toLowerCase();
    for (const row of rows) row.element.hidden = !row.activity.name.toLowerCase().includes(wanted);
  };
  filter.addEventListener("input", narrow);
  filter.addEventListener("keydown", ({ key }) => {
    if (key !== "Enter" && key !== "Escape") return;
    const wanted = filter.value.trim().toLowerCase();
    const shown = rows.filter(({ element }) => !element.hidden).map(({ activity }) => activity);
    const best = shown.find(({ name }) => name.toLowerCase() === wanted) ?? shown[0];
    if (key === "Enter" && wanted && best) labelling.assign(best);
    filter.value = "";
    narrow();
  });
  const pick = () => {
    side.show("activities");
    filter.focus();
  };
  keys.add("Label", [{ key: "Enter", does: "Pick an activity by name", run: pick }]);

  const link = h(
    "a",
    { href: data.links.activities },
    rows.length ? "Edit activities" : "Add activities",
  );
  const list = h("div", { class: "panel-scroll" }, ...rows.map(({ element }) => element));
  list.append(
    h(
      "p",
      { class: "panel-note" },
      rows.length ? "" : "There is nothing to label with yet. ",
      link,
    ),
  );
  filter.hidden = !rows.length;
  side.add({
    id: "activities",
    title: "Activities",
    element: h("div", { class: "panel" }, filter, list, progressControls(timeline)),
  });
}

/** @param {Timeline} timeline */
function progressControls({ labelling, transport, saver, clock, view, editor }) {
  const state = h("span", {});
  const finish = button("Finished", () => labelling.toggleFinished(), { title: "Shift+F" });
  const here = button("Done up to playhead", () => labelling.setDoneUntil(transport.time), {
    title: "Shift+D",
  });
  const reset = button("Follow the labels", () => labelling.setDoneUntil(null));
  saver.changed.on(() => {
    const { finished, done_until } = saver.labels.progress;
    const until = clock.format(doneUntil(saver.labels, view.duration), 1);
    state.textContent = finished
      ? "Finished. All unlabelled time is NULL."
      : `Done up to ${until}. Later time is neither trained on nor scored.`;
    finish.setAttribute("aria-pressed", String(finished));
    here.hidden = finished;
    reset.hidden = finished || done_until === null;
  });
  const buttons = h("div", { class: "panel-buttons" }, finish, here, reset);
  buttons.hidden = Boolean(editor.readOnlyReason);
  return h("div", { class: "panel-foot" }, state, buttons);
}
