/** Draw an experiment's charts, and open the result behind a point or a bar. */

import { drawFigures } from "../results/charts.js";

for (const charts of document.querySelectorAll("[data-opens-results]")) {
  charts.addEventListener("pick", (event) => {
    location.assign(/** @type {CustomEvent<string>} */ (event).detail);
  });
}
drawFigures();
