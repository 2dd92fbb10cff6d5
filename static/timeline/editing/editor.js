import { Signal } from "../signal.js";
import { changesNothing } from "./edits.js";
import { applied, fits, inverse } from "./labels.js";

/** @import {Entry} from "../saving/outbox.js" */
/** @import {Change, Labels} from "../types.js" */
/** @import {Edit} from "./edits.js" */

/**
 * @typedef {{labels: Labels, changed: Signal, push(change: Change, reverts?: Entry): Entry}} Store
 *
 * @typedef {{summary: string, entry: Entry}} LabelStep
 *   The store rewrites an entry that it merges, so undo takes back just what was saved.
 * @typedef {{summary: string, undo(): unknown, redo(): unknown}} OtherStep
 * @typedef {LabelStep | OtherStep} Step
 */

/** @param {Step} step False once all of it has been given up in a conflict. */
const hasEffect = (step) => !("entry" in step && changesNothing(step.entry.change));

/** Makes edits on a store, and undoes and redoes them without limit. */
export class Editor {
  /** Emitted when the labels, a preview of them, or the steps to undo change. */
  changed = new Signal();
  /** @type {Step[]} */
  #done = [];
  /** @type {Step[]} */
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
    return this.#done.findLast(hasEffect);
  }

  get nextRedo() {
    return this.#undone.findLast(hasEffect);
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
    this.record({ summary, entry: this.#store.push(change) });
    return true;
  }

  /** @param {Step} step Something that has just been done. */
  record(step) {
    this.#done.push(step);
    this.#undone = [];
    this.changed.emit();
  }

  undo() {
    return this.#replay(this.nextUndo, this.#done, this.#undone, "Undo");
  }

  redo() {
    return this.#replay(this.nextRedo, this.#undone, this.#done, "Redo");
  }

  /**
   * A step that somebody else has built on goes to the store all the same, which asks about it.
   * @param {Step | undefined} step
   * @param {Step[]} from
   * @param {Step[]} to
   * @param {"Undo" | "Redo"} verb
   * @returns {Change | undefined}
   */
  #replay(step, from, to, verb) {
    if (!step) return undefined;
    from.length = from.lastIndexOf(step);
    to.push(step);
    const summary = `${verb}: ${step.summary}`;
    if ("entry" in step) {
      step.entry = this.#store.push(inverse(step.entry.change, summary), step.entry);
    } else if (verb === "Undo") step.undo();
    else step.redo();
    this.changed.emit();
    return "entry" in step ? step.entry.change : { remove: [], add: [], summary };
  }

  /** @param {string} why */
  #refused(why) {
    this.#refuse(why);
    return false;
  }
}
