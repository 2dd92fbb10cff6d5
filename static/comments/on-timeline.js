/** Comments on the timeline: a panel, and a lane of markers. */

import { find } from "../web/dom.js";
import { addCommentStyles } from "./styles.js";
import { Threads } from "./threads.js";

/**
 * @param {import("../timeline/studio.js").Studio} studio
 * @param {import("./threads.js").Config} config
 */
export default async function setUp(studio, config) {
  addCommentStyles();
  /** @type {ReturnType<typeof studio.addMarkers> | undefined} */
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
      lane = studio.addMarkers({ id: "comments", title: "Comments", markers, onClick });
  };

  const threads = new Threads(config, {
    anchor: () => studio.selection ?? { start: studio.playhead },
    address: () => studio.address(),
    describe: ({ start, end }) => {
      const times = [start, end].filter((time) => typeof time === "number");
      return times.map((time) => studio.format(time)).join(" – ") || "The whole trial";
    },
    loaded: showMarkers,
  });
  const panel = studio.addPanel({ id: "comments", title: "Comments", element: threads.element });
  studio.on("selection", () => threads.showAnchor());
  studio.on("playhead", () => threads.showAnchor());
  if (config.writes) {
    const run = () => {
      panel.show();
      find("textarea", threads.element).focus();
    };
    studio.addKey({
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
