/**
 * The timeline's editing and saving code with no page. Its requests go to standard output, and
 * `test_two_editors.py` answers them with the real API.
 */

import { readSync, writeSync } from "node:fs";
import { Editor } from "../../../../static/timeline/editing/editor.js";
import { Outbox } from "../../../../static/timeline/saving/outbox.js";
import { Saver } from "../../../../static/timeline/saving/saver.js";
import { server } from "../../../../static/timeline/server.js";
import { ApiError } from "../../../../static/web/api.js";

export function ask(request) {
  writeSync(1, `${JSON.stringify(request)}\n`);
  const chunks = [];
  while (chunks.at(-1)?.at(-1) !== 10) {
    const chunk = Buffer.alloc(65536);
    const size = readSync(0, chunk);
    if (!size) throw new Error("The server has gone.");
    chunks.push(chunk.subarray(0, size));
  }
  return JSON.parse(Buffer.concat(chunks).toString());
}

const stored = Object.create({
  setItem: (key, value) => Object.assign(stored, { [key]: value }),
  removeItem: (key) => delete stored[key],
});
Object.defineProperty(globalThis, "localStorage", { value: stored });
globalThis.document = { cookie: "", body: { dataset: {} } };
// Retries are the test's to make.
globalThis.setTimeout = () => 0;
globalThis.fetch = async (url, { method, body }) => {
  const { status, text } = ask({ method, url, body });
  const headers = new Map([["Content-Type", "application/json"]]);
  return { status, ok: status < 400, headers, text: async () => text };
};

const idle = () => new Promise(setImmediate);
const unreachable = () => new ApiError(0, { detail: "The server cannot be reached." });

/** One browser's tab. Its requests wait until they are delivered. */
export class Tab {
  online = true;
  inFlight = [];

  /** `arrived` is told of each edit that the server has taken. */
  constructor(name, track, arrived = () => {}) {
    Object.assign(this, { name, track, arrived });
  }

  /** Open the page, or open it again. Requests that were on their way are never answered. */
  async open() {
    const { track } = this;
    const held = (call) =>
      new Promise((resolve, reject) => this.inFlight.push({ call, resolve, reject }));
    const send = async (entry, base) => {
      const difference = await server.edit(track, entry, base);
      await this.arrived(entry);
      return difference;
    };
    const routes = {
      changes: (since) => held(() => server.changes(track, since)),
      has: (entry) => held(() => server.hasEdit(track, entry.id)),
      send: (entry, base) => held(() => send(entry, base)),
    };
    this.inFlight = [];
    this.online = true;
    this.saver = new Saver(routes, new Outbox(this.name, track));
    this.editor = new Editor(this.saver, "", (why) => {
      throw new Error(why);
    });
    this.saver.load();
    await this.deliver();
    return this;
  }

  get labels() {
    return this.editor.labels;
  }

  async deliver(loseTheAnswer = false) {
    const request = this.inFlight.shift();
    if (!request) return;
    try {
      const answer = this.online && (await request.call());
      if (!this.online || loseTheAnswer) throw unreachable();
      request.resolve(answer);
    } catch (error) {
      // The saver would take a failed assertion for an outage.
      if (!(error instanceof ApiError) || error.status >= 500) throw error;
      request.reject(error);
    }
    await idle();
  }

  /** Go online and deliver all, until everything is saved or there is a question. */
  async sync() {
    this.online = true;
    if (this.saver.state === "offline") this.saver.flush();
    while (this.inFlight.length) await this.deliver();
    this.saver.refresh();
    await this.deliver();
  }
}
