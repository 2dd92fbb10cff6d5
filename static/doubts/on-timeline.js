/** One doubtful label on the timeline: fix it, dismiss it, or go on to the next. */

import { api, messageOf } from "../web/api.js";

/**
 * @typedef {{start: number, end: number, suggested: string | null, confidence: number}} Doubt
 * @param {import("../timeline/api.js").TimelineApi} timeline
 * @param {{doubt: Doubt, settleUrl: string | null, nextUrl: string}} config
 */
export default function setUp(timeline, { doubt, settleUrl, nextUrl }) {
  const { start, end, suggested, confidence } = doubt;
  const name = suggested ?? "NULL";
  const band = {
    start,
    end,
    ...(suggested ? { activity: suggested } : { label: name, colour: "--muted" }),
    detail: `${Math.round(100 * confidence)}% sure`,
  };
  timeline.addBands({
    id: "doubt",
    title: "The model says",
    badge: "model-labelled",
    bands: [band],
  });
  timeline.reveal(start, end);

  /** @param {"fixed" | "dismissed"} [state] */
  const goOn = (state) => async () => {
    try {
      await timeline.saved();
      if (state && settleUrl) await api("POST", settleUrl, { state });
      location.assign(nextUrl);
    } catch (error) {
      timeline.notify(messageOf(error), "error");
    }
  };
  if (settleUrl) {
    timeline.addButton({ label: `Fix: make it ${name}`, key: "Shift+V", run: goOn("fixed") });
    timeline.addButton({ label: "Dismiss doubt", key: "Shift+X", run: goOn("dismissed") });
  }
  timeline.addButton({ label: "Next doubt", key: "Shift+G", run: goOn() });
}
