/** Decisions that have not been sent yet. They outlast a reload, or a visit to the timeline. */

/** @import {Labelled, Listed} from "./types.js" */
/** @typedef {Labelled & {struck: boolean}} Mark */
/** @typedef {Record<string, Partial<Mark> | null>} Changes By event, what differs. Null is no mark. */

const MOST_UNDOS = 200;

/** @param {Listed} event */
export const keyOf = ({ track, start, end }) => [track, start, end].join(" ");

/** @type {(event: Listed) => Mark} */
const unmarked = ({ start, end, activity }) => ({ start, end, activity, struck: false });

export class Marks {
  /** @type {{marks: Changes, history: Changes[], sent: Record<number, Changes>}} */
  #state;
  #name;

  /** @param {string} name */
  constructor(name) {
    this.#name = name;
    const stored = JSON.parse(sessionStorage.getItem(name) ?? "{}");
    this.#state = { marks: {}, history: [], sent: {}, ...stored };
  }

  /** @type {(event: Listed) => Mark} */
  of(event) {
    return { ...unmarked(event), ...this.#state.marks[keyOf(event)] };
  }

  /** @param {Listed} event */
  has(event) {
    return Boolean(this.#state.marks[keyOf(event)]);
  }

  /** @type {(events: Listed[], change: Partial<Mark>) => void} One undo step. */
  set(events, change) {
    const entries = events.map((event) => {
      const differing = Object.entries({ ...this.of(event), ...change }).filter(
        ([name, value]) => value !== Reflect.get(unmarked(event), name),
      );
      return [keyOf(event), differing.length ? Object.fromEntries(differing) : null];
    });
    const history = [...this.#state.history, this.#current(events)];
    this.#state.history = history.slice(-MOST_UNDOS);
    this.#take(Object.fromEntries(entries));
  }

  /** @param {Listed[]} events Whether one of these has a step to undo. */
  canUndo(events) {
    return this.#lastStep(events) >= 0;
  }

  /** @param {Listed[]} events Undo the last step on any of these, and return one that it met. */
  undo(events) {
    const [step] = this.#state.history.splice(this.#lastStep(events), 1);
    this.#take(step);
    return events.find((event) => keyOf(event) in step);
  }

  /** @type {(edit: number, events: Listed[]) => void} The server has made these decisions. */
  sent(edit, events) {
    const made = this.#current(events.filter((event) => this.has(event)));
    this.#state.sent[edit] = made;
    this.#state.history = this.#state.history.filter((step) =>
      events.every((event) => !(keyOf(event) in step)),
    );
    this.#take(Object.fromEntries(Object.keys(made).map((key) => [key, null])));
  }

  /** @param {number} edit It was undone. Its marks return, so that one slip costs only itself. */
  takenBack(edit) {
    const made = this.#state.sent[edit] ?? {};
    delete this.#state.sent[edit];
    this.#take(made);
  }

  /** @param {Listed[]} events */
  #lastStep(events) {
    const keys = events.map(keyOf);
    return this.#state.history.findLastIndex((step) => keys.some((key) => key in step));
  }

  /** @type {(events: Listed[]) => Changes} */
  #current(events) {
    return Object.fromEntries(
      events.map(keyOf).map((key) => [key, this.#state.marks[key] ?? null]),
    );
  }

  /** @param {Changes} changes */
  #take(changes) {
    const marks = Object.entries({ ...this.#state.marks, ...changes });
    this.#state.marks = Object.fromEntries(marks.filter(([, mark]) => mark));
    sessionStorage.setItem(this.#name, JSON.stringify(this.#state));
  }
}
