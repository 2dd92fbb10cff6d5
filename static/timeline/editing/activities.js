/** @import {Activity, Label} from "../types.js" */

/** The activities of the tier, and the words for its labels. */
export class Activities {
  /** @type {Map<number | string | null, Activity>} */
  #known = new Map();

  /** @param {Activity[]} all */
  constructor(all) {
    this.all = all;
    for (const activity of all) this.#index(activity);
  }

  /** @param {Activity} activity */
  add(activity) {
    this.all.push(activity);
    this.#index(activity);
  }

  /** @param {Activity} activity */
  #index(activity) {
    this.#known.set(activity.id, activity).set(activity.name, activity);
  }

  /**
   * @param {number | string | null} key An id or a name.
   * @returns {Activity} A grey stand-in if the page does not know it.
   */
  get(key) {
    const name = typeof key === "string" ? key : "New activity (reload to see it)";
    const blank = { id: 0, hotkey: "", start_criterion: "", stop_criterion: "" };
    return this.#known.get(key) ?? { ...blank, name, colour: "#8a8f98" };
  }

  /** @param {Label} label */
  nameOf({ kind, activity }) {
    if (kind === "activity") return this.get(activity).name;
    return kind === "ignored" ? "Ignored" : "Marker";
  }

  /** @param {Label[]} labels */
  describe(labels) {
    return labels.length === 1 ? this.nameOf(labels[0]) : `${labels.length} labels`;
  }
}
