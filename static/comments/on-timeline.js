/** Comments on the timeline: a panel, and a lane of markers. */

import { find } from "../web/dom.js";
import { addCommentStyles } from "./styles.js";
import { Threads } from "./threads.js";

/**
 * @param {import("../timeline/api.js").TimelineApi} timeline
 * @param {import("./threads.js").Config} config
 */
export default async function setUp(timeline, config) {
  addCommentStyles();
  /** @type {ReturnType<typeof timeline.addMarkers> | undefined} */
  let lane;

  /** @param {import("./threads.js").Thread[]} all */
  const showMarkers = (all) => {
    const open = all.filter((thread) => !thread.resolved && typeof thread.start === "number");
    const markers = open.map(({ id, start, end, comments }) => ({
      id,
      start: start ?? 0,
      end: end ?? undefined,
      label: comments[0].text.slice(0, 60),
      detail: comments.map(({ author, text }) => `${author}: ${text.slice(0, 200)}`),
    }));
    const onClick = (/** @type {any} */ marker) => {
      panel.show();
      threads.highlight(marker.id);
    };
    if (lane) lane.update({ markers });
    else if (open.length)
      lane = timeline.addMarkers({ id: "comments", title: "Comments", markers, onClick });
  };

  const threads = new Threads(config, {
    anchor: () => timeline.selection ?? { start: timeline.playhead },
    address: () => {
      // Without the track, the link would open whichever one its reader works on.
      const address = timeline.address();
      if (timeline.track) address.searchParams.set("track", String(timeline.track.id));
      return address;
    },
    describe: ({ start, end }) => {
      const times = [start, end].filter((time) => typeof time === "number");
      return times.map((time) => timeline.format(time)).join(" – ") || "The whole trial";
    },
    loaded: showMarkers,
  });
  const panel = timeline.addPanel({ id: "comments", title: "Comments", element: threads.element });
  timeline.on("selection", () => threads.showAnchor());
  timeline.on("playhead", () => threads.showAnchor());
  if (config.writes) {
    const run = () => {
      panel.show();
      find("textarea", threads.element).focus();
    };
    timeline.addKey({
      key: "Shift+C",
      does: "Comment on this moment or range",
      group: "Review",
      run,
    });
  }
  await threads.load();
  if (threads.linkedId) {
    panel.show();
    threads.highlight(threads.linkedId);
  }
}
