import { h } from "../../web/dom.js";
import { button } from "../view/controls.js";
import { Lane } from "./lane.js";

/** Stands in for a stream whose samples cannot be read, so that the rest can still be labelled. */
export class DamagedLane extends Lane {
  /**
   * @param {import("../timeline.js").Timeline} timeline
   * @param {import("../types.js").StreamInfo} info
   */
  constructor(timeline, { name, damage }) {
    super(timeline, { id: `stream/${name}`, title: name, height: 64, badge: "Damaged" });
    const reload = button("Reload", () => location.reload(), { class: "small" });
    const text = h("span", {}, damage);
    this.body.append(h("p", { class: "lane-damage", role: "alert" }, text, reload));
  }
}
