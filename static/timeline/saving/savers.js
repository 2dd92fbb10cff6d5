/** Savers that talk to the server: for the open track, and for those that closed tabs left. */

import { find, h } from "../../web/dom.js";
import { server } from "../server.js";
import { Outbox } from "./outbox.js";
import { Saver } from "./saver.js";

const NOTHING = { revision: 0, added: [], removed: [], done_until: null, finished: false };

/**
 * @param {string} user
 * @param {number} track 0 for none.
 */
export const saverFor = (user, track) =>
  new Saver(
    {
      changes: async (since) => (track ? server.changes(track, since) : NOTHING),
      send: (entry, base) => server.edit(track, entry, base),
      has: (entry) => server.hasEdit(track, entry.id),
    },
    new Outbox(user, track),
  );

/**
 * Send the edits that wait in this browser for other tracks, which may never be opened again.
 * @param {import("../timeline.js").Timeline} timeline
 */
export async function sendLeftOver({ data }) {
  for (const track of Outbox.tracksOf(data.user).filter((id) => id !== data.track?.id)) {
    const saver = saverFor(data.user, track);
    saver.stateChanged.on(async () => {
      if (saver.state !== "conflict" && saver.state !== "refused") return;
      const { trial } = await server.track(track);
      const link = h("a", { href: `/trials/${trial}/timeline/?track=${track}` }, "Open that track");
      const text = "Edits that you made to another track could not be saved yet. ";
      find("#timeline").before(h("p", { class: "notice warning", role: "alert" }, text, link));
    });
    // A track that has gone or is hidden keeps its edits, in case it comes back.
    await saver.load().catch(() => {});
  }
}
