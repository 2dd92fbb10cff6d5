/** Draw the summary's charts, and follow a clicked bar to the timeline. */

import { drawFigures } from "../results/charts.js";
import { find } from "../web/dom.js";

const summary = find("#summary");

summary.addEventListener("pick", (event) => {
  const [trial, start, end] = /** @type {CustomEvent<string>} */ (event).detail.split(":");
  const timeline = (summary.dataset.timeline ?? "").replace("/0/", `/${trial}/`);
  location.assign(`${timeline}&mark=${start},${end}`);
});

drawFigures();
