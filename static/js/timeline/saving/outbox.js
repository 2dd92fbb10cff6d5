/**
 * Edits that the server has not confirmed, kept in the browser so that they outlive the tab.
 *
 * Each edit has a key of its own, so tabs never write over each other. A tab that opens sends all
 * that it finds, which is harmless if another tab does too: the server knows an edit by its id.
 *
 * @typedef {object} Entry
 * @property {string} id
 * @property {number} base The revision that was known when the edit was made.
 * @property {number} order
 * @property {import("../types.js").Change} change
 */

const FORMAT = 1;

export class Outbox {
  /** False once the browser has refused to keep an edit. */
  durable = true;
  #prefix;
  #storage;

  /**
   * @param {string} owner Tells this user's edits of this track from all others.
   * @param {() => Storage} storage May throw, as `localStorage` does where it is switched off.
   */
  constructor(owner, storage = () => localStorage) {
    this.#prefix = `harweb.outbox.${FORMAT}.${owner}.`;
    this.#storage = storage;
  }

  /** @returns {Entry[]} */
  read() {
    try {
      return Object.entries(this.#storage())
        .filter(([key]) => key.startsWith(this.#prefix))
        .map(([, text]) => JSON.parse(text))
        .sort((a, b) => a.order - b.order);
    } catch {
      return [];
    }
  }

  /** @param {Entry} entry */
  keep(entry) {
    this.#write((storage) => storage.setItem(this.#prefix + entry.id, JSON.stringify(entry)));
  }

  /** @param {Entry} entry */
  drop(entry) {
    this.#write((storage) => storage.removeItem(this.#prefix + entry.id));
  }

  /** @param {(storage: Storage) => void} write */
  #write(write) {
    try {
      write(this.#storage());
    } catch {
      this.durable = false;
    }
  }
}
