import { debounced, Signal } from "../signal.js";

/** @import {LaneSettings, Layout} from "../types.js" */

const SAVE_AFTER_MS = 400;

/** How this user likes this project's lanes. It is kept on the server, so it follows them. */
export class RememberedLayout {
  changed = new Signal();
  #saveSoon;
  #unsaved = false;

  /**
   * @param {Layout} values
   * @param {(values: Layout) => void} save
   */
  constructor(values, save) {
    this.values = values;
    const saveNow = () => {
      if (this.#unsaved) save(this.values);
      this.#unsaved = false;
    };
    this.#saveSoon = debounced(saveNow, SAVE_AFTER_MS);
    addEventListener("pagehide", saveNow);
  }

  /** @type {(laneId: string) => LaneSettings} */
  of(laneId) {
    return Object.hasOwn(this.values.lanes, laneId) ? this.values.lanes[laneId] : {};
  }

  /**
   * @param {string} laneId
   * @param {LaneSettings} settings
   */
  configure(laneId, settings) {
    this.set({ lanes: { ...this.values.lanes, [laneId]: { ...this.of(laneId), ...settings } } });
  }

  /** @param {Partial<Layout>} values */
  set(values) {
    this.values = { ...this.values, ...values };
    this.#unsaved = true;
    this.#saveSoon();
    this.changed.emit();
  }
}
