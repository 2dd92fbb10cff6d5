import { h } from "../../web/dom.js";
import { swatch } from "../view/controls.js";

/**
 * A label as a line of a list: its colour, name and times.
 * @param {import("../timeline.js").Timeline} timeline
 * @param {import("../types.js").Label} label
 */
export function labelLine({ activities, clock }, label) {
  const times = `${clock.format(label.start)} – ${clock.format(label.end)}`;
  const words = [activities.nameOf(label), label.text].filter(Boolean).join(" · ");
  return [
    swatch(activities.get(label.activity).colour),
    h("span", {}, words),
    h("time", {}, times),
  ];
}
