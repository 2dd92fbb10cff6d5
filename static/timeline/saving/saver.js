import { forced } from "../editing/edits.js";
import { applied, caughtUp, fits, NO_LABELS, newUid, uidsOf } from "../editing/labels.js";
import { Signal } from "../signal.js";

/** @import {Change, Difference} from "../types.js" */
/** @import {Entry, Outbox} from "./outbox.js" */

/**
 * @typedef {object} Server Both calls answer with all that has changed since the given revision.
 * @property {(since: number) => Promise<Difference>} changes
 * @property {(entry: Entry, base: number, since: number) => Promise<Difference>} send
 *
 * @typedef {"saved" | "saving" | "offline" | "conflict" | "refused"} State
 */

const RETRY_MS = [500, 1000, 2000, 4000];

/**
 * Keeps a track in step with the server. What the user sees is the confirmed labels with the
 * waiting edits laid over them; those go out one at a time, in order.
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

  async load() {
    const difference = await this.#server.changes(0);
    this.waiting = this.#outbox.read();
    this.#confirm(difference);
    this.#overlay();
    this.flush();
  }

  /** @param {Change} change */
  push(change) {
    const order = Math.max(Date.now(), (this.waiting.at(-1)?.order ?? 0) + 1);
    const entry = { id: newUid(), base: this.revision, order, change };
    this.#outbox.keep(entry);
    this.waiting.push(entry);
    this.labels = applied(this.labels, change);
    this.changed.emit();
    if (this.state === "saved") this.flush();
    else this.stateChanged.emit();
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

  /** Settle a conflict by laying the first waiting edit over the other person's. */
  keepMine() {
    const [entry] = this.waiting;
    entry.change = forced(this.confirmed, entry.change);
    entry.base = this.revision;
    this.#outbox.keep(entry);
    this.#overlay();
    this.flush();
  }

  /**
   * Give up the first waiting edit, and later ones that build on it.
   * @returns {Change[]} What was given up.
   */
  giveUp() {
    const [first, ...later] = this.waiting;
    const lost = [first];
    const touched = uidsOf([...first.change.remove, ...first.change.add]);
    for (const entry of later) {
      const labels = [...entry.change.remove, ...entry.change.add];
      if (!labels.some((label) => touched.has(label.uid))) continue;
      lost.push(entry);
      for (const label of labels) touched.add(label.uid);
    }
    for (const entry of lost) this.#outbox.drop(entry);
    this.waiting = this.waiting.filter((entry) => !lost.includes(entry));
    this.#overlay();
    this.flush();
    return lost.map((entry) => entry.change);
  }

  /** @returns {Promise<State>} */
  async #sendFirst() {
    const [entry] = this.waiting;
    // An edit that does not fit may be one that has already arrived: the server knows which.
    const base = fits(this.confirmed, entry.change) ? this.revision : entry.base;
    try {
      const since = this.revision;
      this.#confirm(await this.#server.send(entry, base, since));
      this.#outbox.drop(entry);
      this.waiting.shift();
      this.#failures = 0;
      const onlyMine = base === since && this.revision === since + 1;
      if (!onlyMine || !this.waiting.length) this.#overlay();
      return "saving";
    } catch (error) {
      if (/** @type {{status?: number}} */ (error).status !== 409) throw error;
      this.#confirm(await this.#server.changes(this.revision));
      this.#overlay();
      if (!fits(this.confirmed, entry.change)) return "conflict";
      if (this.revision === base) throw error;
      return "saving";
    }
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
    this.labels = this.waiting.reduce(
      (labels, { change }) =>
        applied(labels, fits(labels, change) ? change : forced(labels, change)),
      this.confirmed,
    );
    this.changed.emit();
  }

  /** @param {State} state */
  #setState(state) {
    this.state = state;
    this.stateChanged.emit();
  }
}
