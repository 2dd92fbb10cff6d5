import { Signal } from "../signal.js";

/** @import {Activity, Label} from "../types.js" */

/** The activities of the tier, and the words for its labels. */
export class Activities {
  changed = new Signal();
  /** @type {Map<number | string | null, Activity>} */
  #known = new Map();

  /**
   * @param {Activity[]} all Those in use. The array is kept up to date.
   * @param {Activity[]} archived Those that only the history names.
   */
  constructor(all, archived) {
    this.all = all;
    for (const activity of [...archived, ...all]) this.#index(activity);
  }

  /** @param {Activity} activity */
  add(activity) {
    if (this.#known.has(activity.id)) return;
    this.all.push(activity);
    this.#index(activity);
    this.changed.emit();
  }

  /**
   * @param {Activity[]} listed Every activity as the server has it, archived or not.
   * @returns {string[]} A sentence for each key that does not do what it did.
   */
  update(listed) {
    const inUse = listed.filter(({ archived }) => !archived);
    if (JSON.stringify(inUse) === JSON.stringify(this.all)) return [];
    const news = this.all.flatMap(({ id, name, hotkey }) => {
      const now = inUse.find((other) => other.id === id);
      if (!now) return `The activity ${name} has been deleted or merged.`;
      return hotkey && now.hotkey !== hotkey ? `The key ${hotkey} no longer means ${name}.` : [];
    });
    this.all.splice(0, this.all.length, ...inUse);
    for (const activity of [...listed, ...inUse]) this.#index(activity);
    this.changed.emit();
    return news;
  }

  /** @param {Activity} activity */
  #index(activity) {
    const { id, name, archived, merged_into } = activity;
    const fate = merged_into ? "merged" : "deleted";
    this.#known.set(id, archived ? { ...activity, name: `${name} (${fate})` } : activity);
    if (!archived) this.#known.set(name, activity);
  }

  /**
   * @param {number | string | null} key An id or a name.
   * @returns {Activity} A grey stand-in if the page does not know it.
   */
  get(key) {
    const name = typeof key === "string" ? key : "Unknown activity";
    const blank = { id: 0, hotkey: "", start_criterion: "", stop_criterion: "" };
    return this.#known.get(key) ?? { ...blank, name, colour: "#8a8f98" };
  }

  /**
   * What a typed name may mean, likeliest first. Null stands for a new activity, which comes first
   * if the text is whole words of a longer name: "walking" does not mean "walking upstairs".
   * @param {string} typed
   * @param {boolean} mayAdd
   * @returns {(Activity | null)[]}
   */
  meaningsOf(typed, mayAdd) {
    const wanted = typed.toLowerCase();
    const matches = this.all
      .filter(({ name }) => name.toLowerCase().includes(wanted))
      .sort((a, b) => a.name.length - b.name.length);
    if (!mayAdd || !wanted || matches[0]?.name.toLowerCase() === wanted) return matches;
    /** @param {string} text */
    const words = (text) => ` ${text.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ")} `;
    const isWhole = matches.some(({ name }) => words(name).includes(words(wanted)));
    return isWhole ? [null, ...matches] : [...matches, null];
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
