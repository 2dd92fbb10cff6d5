/** The way from the timeline to the gallery. */

import { overlapping } from "../timeline/spans.js";

/** @type {(timeline: import("../timeline/api.js").TimelineApi, config: {url: string}) => void} */
export default function setUp(timeline, { url }) {
  const open = async () => {
    const labels = timeline.labels();
    const range = timeline.selection ?? timeline.view;
    const [label] = [...overlapping(labels, range), ...labels];
    await timeline.saved();
    location.assign(label ? `${url}?activity=${label.activity}` : url);
  };
  timeline.addButton({
    label: "Gallery",
    title: "Show the hits, the suggestions or this activity's labels side by side",
    key: "#",
    run: open,
  });
}
