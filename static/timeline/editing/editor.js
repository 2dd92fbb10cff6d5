import { Signal } from "../signal.js";
import { changesNothing } from "./edits.js";
import { applied, fits, inverse } from "./labels.js";

/** @import {Change, Labels} from "../types.js" */
/** @import {Edit} from "./edits.js" */
/** @typedef {{labels: Labels, changed: Signal, push(change: Change): void}} Store */

/** Makes edits on a store, and undoes and redoes them without limit. */
export class Editor {
  /** Emitted when the labels, or a preview of them, change. */
  changed = new Signal();
  /** @type {Change[]} */
  #done = [];
  /** @type {Change[]} */
  #undone = [];
  /** @type {Labels | null} */
  #preview = null;
  #store;
  #refuse;

  /**
   * @param {Store} store
   * @param {string} readOnlyReason Empty if the labels may be edited.
   * @param {(why: string) => void} refuse
   */
  constructor(store, readOnlyReason, refuse) {
    this.#store = store;
    this.#refuse = refuse;
    this.readOnlyReason = readOnlyReason;
    store.changed.on(() => this.changed.emit());
  }

  get labels() {
    return this.#store.labels;
  }

  /** The labels as they would be if the drag in hand ended here. */
  get shown() {
    return this.#preview ?? this.labels;
  }

  get nextUndo() {
    return this.#done.at(-1);
  }

  get nextRedo() {
    return this.#undone.at(-1);
  }

  /** @param {Edit | null} edit */
  preview(edit) {
    this.#preview = edit && applied(this.labels, { ...edit, summary: "" });
    this.changed.emit();
  }

  /**
   * @param {Edit} edit
   * @param {string} summary
   * @returns {boolean} Whether the labels are now as the edit asks.
   */
  commit(edit, summary) {
    const change = { ...edit, summary };
    if (this.#preview) this.preview(null);
    if (this.readOnlyReason) return this.#refused(this.readOnlyReason);
    if (changesNothing(edit)) return true;
    if (!fits(this.labels, change)) return this.#refused("Somebody has just changed that label.");
    this.#done.push(change);
    this.#undone = [];
    this.#store.push(change);
    return true;
  }

  undo() {
    return this.#replay(this.#done, this.#undone, (step) => inverse(step, `Undo: ${step.summary}`));
  }

  redo() {
    return this.#replay(this.#undone, this.#done, (step) => ({
      ...step,
      summary: `Redo: ${step.summary}`,
    }));
  }

  /** @param {Change[]} changes Steps that were given up in a conflict. */
  forget(changes) {
    this.#done = this.#done.filter((change) => !changes.includes(change));
  }

  /**
   * @param {Change[]} from
   * @param {Change[]} to
   * @param {(step: Change) => Change} asChange
   */
  #replay(from, to, asChange) {
    const step = from.pop();
    if (!step) return undefined;
    const change = asChange(step);
    if (!fits(this.labels, change)) {
      this.#refuse(`Skipped “${change.summary}”: somebody has changed those labels since.`);
      this.changed.emit();
      return undefined;
    }
    to.push(step);
    this.#store.push(change);
    return change;
  }

  /** @param {string} why */
  #refused(why) {
    this.#refuse(why);
    return false;
  }
}
