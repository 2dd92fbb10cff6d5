/**
 * Edits that the server has not confirmed, kept in the browser so that they outlive the tab.
 *
 * Each edit has a key of its own, so tabs never write over each other. A tab that opens sends all
 * that it finds, which is harmless if another tab does too: the server knows an edit by its id.
 *
 * @typedef {object} Entry
 * @property {string} id
 * @property {string} [reverts] The id of the entry that this one undoes or redoes.
 * @property {import("../types.js").StreamAlignment[]} [alignments] What it was drawn against.
 * @property {number} order
 * @property {import("../types.js").Change} change
 */

const FORMAT = 1;

/** @param {string} user */
const prefixOf = (user) => `harweb.outbox.${FORMAT}.${user}.`;

/** @param {string} prefix Reading `localStorage` throws where it is switched off. */
function keptUnder(prefix) {
  try {
    return Object.entries(localStorage).filter(([key]) => key.startsWith(prefix));
  } catch {
    return [];
  }
}

export class Outbox {
  /** False once the browser has refused to keep an edit. */
  durable = true;
  #prefix;

  /**
   * @param {string} user
   * @param {number} track
   */
  constructor(user, track) {
    this.#prefix = `${prefixOf(user)}${track}.`;
  }

  /** @param {string} user Gives the tracks for which edits wait. */
  static tracksOf(user) {
    const prefix = prefixOf(user);
    const tracks = keptUnder(prefix).map(([key]) => Number.parseInt(key.slice(prefix.length), 10));
    return [...new Set(tracks)];
  }

  /** @returns {Entry[]} */
  read() {
    return keptUnder(this.#prefix)
      .map(([, text]) => JSON.parse(text))
      .sort((a, b) => a.order - b.order);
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
      write(localStorage);
    } catch {
      this.durable = false;
    }
  }
}
