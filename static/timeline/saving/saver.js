import { changesNothing } from "../editing/edits.js";
import { applied, caughtUp, fits, inverse, NO_LABELS, newUid } from "../editing/labels.js";
import { clashOf, keepingMine, keepingTheirs } from "../editing/merging.js";
import { Signal } from "../signal.js";

/** @import {Change, Difference, Labels, StreamAlignment} from "../types.js" */
/** @import {Entry, Outbox} from "./outbox.js" */

/**
 * @typedef {object} Server A difference is all that has changed since the given revision.
 * @property {(since: number) => Promise<Difference>} changes
 * @property {(entry: Entry, base: number) => Promise<Difference>} send
 * @property {(entry: Entry) => Promise<boolean>} has
 *
 * @typedef {"saved" | "saving" | "offline" | "conflict" | "refused"} State
 */

const RETRY_MS = [500, 1000, 2000, 4000];

/** @type {(labels: Labels, change: Change) => Labels} */
const shownWith = (labels, change) =>
  applied(labels, fits(labels, change) ? change : keepingMine(labels, change));

/**
 * Keeps a track in step with the server. What the user sees is the confirmed labels with the
 * waiting edits laid over them; those go out one at a time, in order. One that
 * meets another person's is merged with it, or stops the queue until the user has chosen.
 */
export class Saver {
  changed = new Signal();
  stateChanged = new Signal();
  /** @type {State} */
  state = "saved";
  /** Why the server refused the first waiting edit. */
  refusal = "";
  labels = NO_LABELS;
  confirmed = NO_LABELS;
  revision = 0;
  /** @type {Entry[]} */
  waiting = [];
  /** @type {() => StreamAlignment[]} Where the streams lie on the screen. */
  alignments = () => [];
  #server;
  #outbox;
  #busy = false;
  #failures = 0;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #retryTimer;

  /**
   * @param {Server} server
   * @param {Outbox} outbox
   */
  constructor(server, outbox) {
    this.#server = server;
    this.#outbox = outbox;
  }

  /** Whether closing the tab now would lose edits. */
  get atRisk() {
    return this.waiting.length > 0 && !this.#outbox.durable;
  }

  /** What is contested, while the state is "conflict". */
  get clash() {
    return this.state === "conflict" ? clashOf(this.confirmed, this.waiting[0].change) : null;
  }

  async load() {
    const difference = await this.#server.changes(0);
    this.waiting = this.#outbox.read();
    this.#confirm(difference);
    this.#overlay();
    this.flush();
  }

  /**
   * @param {Change} change
   * @param {Entry} [reverted] The entry that it undoes or redoes.
   */
  push(change, reverted) {
    const order = Math.max(Date.now(), (this.waiting.at(-1)?.order ?? 0) + 1);
    /** @type {Entry} */
    const entry = {
      id: newUid(),
      order,
      change,
      reverts: reverted?.id,
      alignments: this.alignments(),
    };
    this.#outbox.keep(entry);
    this.waiting.push(entry);
    this.labels = shownWith(this.labels, change);
    this.changed.emit();
    if (this.state === "saved") this.flush();
    else this.stateChanged.emit();
    return entry;
  }

  /** Fetch what others have changed. Waiting edits bring that back with them. */
  async refresh() {
    if (this.state !== "saved") return;
    const since = this.revision;
    const difference = await this.#server.changes(since).catch(() => null);
    const stillIdle = this.state === "saved" && this.revision === since;
    if (!difference || !stillIdle || difference.revision === since) return;
    this.#confirm(difference);
    this.#overlay();
    this.stateChanged.emit();
  }

  /** Send what waits, now. */
  async flush() {
    if (this.#busy) return;
    this.#busy = true;
    clearTimeout(this.#retryTimer);
    /** @type {State} */
    let outcome = "saving";
    if (this.state !== "offline" && this.waiting.length) this.#setState("saving");
    while (outcome === "saving" && this.waiting.length) {
      outcome = await this.#sendFirst().catch((error) => this.#failed(error));
      if (outcome === "saving" && this.waiting.length) this.#setState("saving");
    }
    this.#busy = false;
    this.#setState(outcome === "saving" ? "saved" : outcome);
  }

  /** Resolves once nothing waits. */
  saved() {
    return new Promise((resolve) => {
      const check = () => this.state === "saved" && resolve(undefined);
      this.stateChanged.on(check);
      check();
    });
  }

  /** Settle a conflict for the first waiting edit. */
  keepMine() {
    this.#settle(keepingMine(this.confirmed, this.waiting[0].change));
  }

  /** Settle a conflict against the first waiting edit. Only what clashes is given up. */
  keepTheirs() {
    this.#settle(keepingTheirs(this.confirmed, this.waiting[0].change));
  }

  /** Give up the first waiting edit, which the server has refused. */
  discard() {
    this.#settle({ remove: [], add: [], summary: this.waiting[0].change.summary });
  }

  /** @param {StreamAlignment[]} alignments The waiting edits are to hold under these too. */
  acceptAlignments(alignments) {
    for (const entry of this.waiting) {
      entry.alignments = alignments;
      this.#outbox.keep(entry);
    }
    this.flush();
  }

  /** @param {Change} change What the first waiting edit becomes. */
  #settle(change) {
    this.#rewrite(this.waiting[0], change);
    this.state = "saving";
    this.#overlay();
    this.flush();
  }

  /**
   * An undo that waits behind the entry follows it. One that is left with nothing to do is dropped.
   * @param {Entry} entry
   * @param {Change} change
   */
  #rewrite(entry, change) {
    entry.change = change;
    if (changesNothing(change)) this.#drop(entry);
    else this.#outbox.keep(entry);
    const undo = this.waiting.find(({ reverts }) => reverts === entry.id);
    if (undo) this.#rewrite(undo, inverse(change, undo.change.summary));
  }

  /** @param {Entry} entry */
  #drop(entry) {
    this.#outbox.drop(entry);
    this.waiting = this.waiting.filter((other) => other !== entry);
  }

  /** @returns {Promise<State>} */
  async #sendFirst() {
    const [entry] = this.waiting;
    // An edit that does not fit may be one whose answer was lost. Sent again, it counts once.
    if (!fits(this.confirmed, entry.change) && !(await this.#server.has(entry))) {
      if (clashOf(this.confirmed, entry.change)) return "conflict";
      this.#rewrite(entry, keepingMine(this.confirmed, entry.change));
      this.#overlay();
      if (entry !== this.waiting[0]) return "saving";
    }
    const base = this.revision;
    try {
      this.#confirm(await this.#server.send(entry, base));
      this.#drop(entry);
      this.#failures = 0;
      if (this.revision !== base + 1 || !this.waiting.length) this.#overlay();
    } catch (error) {
      if (/** @type {{status?: number}} */ (error).status !== 409) throw error;
      this.#confirm(await this.#server.changes(base));
      this.#overlay();
      if (this.revision === base) throw error;
    }
    return "saving";
  }

  /**
   * @param {Error & {status?: number}} error
   * @returns {State}
   */
  #failed({ status, message }) {
    if (status && status < 500 && status !== 408 && status !== 429) {
      this.refusal = message;
      return "refused";
    }
    const wait = RETRY_MS[Math.min(this.#failures++, RETRY_MS.length - 1)];
    this.#retryTimer = setTimeout(() => this.flush(), wait);
    return "offline";
  }

  /** @param {Difference} difference */
  #confirm(difference) {
    this.confirmed = caughtUp(this.confirmed, difference);
    this.revision = difference.revision;
  }

  #overlay() {
    this.labels = this.waiting.map(({ change }) => change).reduce(shownWith, this.confirmed);
    this.changed.emit();
  }

  /** @param {State} state */
  #setState(state) {
    this.state = state;
    this.stateChanged.emit();
  }
}
