import { Signal } from "../signal.js";
import { exact, extent } from "../spans.js";
import { allOf } from "./labels.js";

/** @import {Label, Span} from "../types.js" */

/** Either a range of time or some labels. An in point is a range that has no end yet. */
export class Selection {
  changed = new Signal();
  /** @type {Span | null} */
  range = null;
  /** @type {number | null} */
  inPoint = null;
  /** @type {Set<string>} */
  uids = new Set();
  #editor;

  /** @param {import("./editor.js").Editor} editor */
  constructor(editor) {
    this.#editor = editor;
  }

  get labels() {
    if (!this.uids.size) return [];
    return allOf(this.#editor.shown).filter((label) => this.uids.has(label.uid));
  }

  /** The range, or else from the first selected label to the last. */
  get span() {
    const { labels } = this;
    return this.range ?? (labels.length ? extent(labels) : null);
  }

  /** @param {Span | null} range */
  setRange(range) {
    const rounded = range && { start: exact(range.start), end: exact(range.end) };
    this.#set(rounded && rounded.end > rounded.start ? rounded : null, null, []);
  }

  /** @param {number} time */
  setInPoint(time) {
    this.#set(null, exact(time), []);
  }

  /** @param {Label[]} labels */
  setLabels(labels) {
    this.setUids(labels.map(({ uid }) => uid));
  }

  /** @param {string[]} uids Of labels that may not have loaded yet. */
  setUids(uids) {
    this.#set(null, null, uids);
  }

  /** @param {Label} label */
  toggle(label) {
    const others = this.labels.filter((other) => other.uid !== label.uid);
    this.setLabels(this.uids.has(label.uid) ? others : [...others, label]);
  }

  clear() {
    this.#set(null, null, []);
  }

  /**
   * @param {Span | null} range
   * @param {number | null} inPoint
   * @param {string[]} uids
   */
  #set(range, inPoint, uids) {
    this.range = range;
    this.inPoint = inPoint;
    this.uids = new Set(uids);
    this.changed.emit();
  }
}
