/** Accuracy and the share of queries answered, against the threshold. */

import { find, pageData } from "../web/dom.js";

/** @type {{queries: number, chosen: number, thresholds: {threshold: number, answered: number, correct: number}[]}} */
const { queries, chosen, thresholds } = pageData("thresholds-data");

/** @param {string} name */
function token(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(name).trim();
}

function draw() {
  const x = thresholds.map((point) => point.threshold);
  const accuracy = thresholds.map(({ answered, correct }) =>
    answered ? correct / answered : null,
  );
  const answered = thresholds.map((point) => point.answered / (queries || 1));
  const axis = { gridcolor: token("--border"), zeroline: false, fixedrange: true };
  const line = { dash: "dot", width: 1, color: token("--muted") };
  Reflect.get(window, "Plotly").react(
    find("#thresholds"),
    [
      { name: "Accuracy of the answers", x, y: accuracy },
      { name: "Share answered", x, y: answered },
    ],
    {
      height: 250,
      margin: { l: 48, r: 12, t: 28, b: 40 },
      paper_bgcolor: "transparent",
      plot_bgcolor: "transparent",
      colorway: [token("--series-1"), token("--series-2")],
      font: { family: token("--font"), color: token("--text") },
      legend: { orientation: "h", y: 1.16 },
      xaxis: { ...axis, title: { text: "Threshold" } },
      yaxis: { ...axis, tickformat: ".0%", range: [0, 1.05] },
      shapes: [{ type: "line", x0: chosen, x1: chosen, yref: "paper", y0: 0, y1: 1, line }],
    },
    { displayModeBar: false, responsive: true },
  );
}

draw();
document.addEventListener("themechange", draw);
