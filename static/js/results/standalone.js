/** The self-contained report. It holds every view, so a switch only chooses which one shows. */

import { draw, drawFigures, plotly } from "./charts.js";
import "./terms.js";

/** @typedef {[key: string, title: string, start: number, end: number, text: string]} Moment */

/** @type {Record<string, {title: string, total: string, moments: Moment[]}>} */
const listings = JSON.parse(document.getElementById("listings")?.textContent ?? "{}");
const moments = /** @type {HTMLElement} */ (document.querySelector(".moments"));
const NOT_HELD = {
  title: "Not listed",
  total: "This score is too large to list here.",
  moments: [],
};

/**
 * @param {string} tag
 * @param {object} properties
 * @param {...(Node | string)} children
 */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @param {HTMLElement} view
 * @param {string} choice
 */
function choose(view, choice) {
  const name = choice.split("=")[0];
  const choices = view.dataset.view?.split(" ") ?? [];
  const wanted = choices.map((each) => (each.startsWith(`${name}=`) ? choice : each)).join(" ");
  const next = view.parentElement?.querySelector(`[data-view="${wanted}"]`);
  view.hidden = true;
  next?.removeAttribute("hidden");
  /** @type {HTMLElement | null | undefined} */
  const same = next?.querySelector(`[data-choice="${choice}"]`);
  same?.focus();
}

/** @param {Moment} moment Zoom the trials' strips to it. */
async function reveal([trial, , start, end]) {
  /** @type {any} */
  const chart = document.querySelector('[data-view]:not([hidden]) [data-section="strips"] .figure');
  if (!chart) return;
  await draw(chart);
  const { trials } = chart.layout.meta;
  const row = trials.indexOf(trial);
  const margin = Math.max(end - start, 2);
  const outline = { x0: start, x1: end, y0: row - 0.45, y1: row + 0.45 };
  await (await plotly).relayout(chart, {
    "xaxis.range": [start - margin, end + margin],
    shapes: [{ type: "rect", ...outline, line: { color: getComputedStyle(chart).color } }],
  });
  const { top, height } = chart.getBoundingClientRect();
  scrollBy(0, top + (height * (row + 0.5)) / trials.length - innerHeight / 2);
}

/** @param {Moment} moment */
function item(moment) {
  const [, title, start, end, text] = moment;
  /** @param {Event} event */
  const onclick = (event) => {
    event.preventDefault();
    reveal(moment);
  };
  const place = make("small", {}, `${title}, ${start.toFixed(2)} to ${end.toFixed(2)} s`);
  return make("li", {}, make("a", { className: "moment", href: "#", onclick }, text, place));
}

/** @param {string} pick */
function showList(pick) {
  const listing = listings[pick] ?? NOT_HELD;
  const onclick = () => moments.toggleAttribute("hidden", true);
  const close = make("button", { className: "quiet small", ariaLabel: "Close", onclick }, "✕");
  const title = make(
    "div",
    { className: "row" },
    make("h2", { className: "grow" }, listing.title),
    close,
  );
  const header = make("header", {}, title, make("span", { className: "muted" }, listing.total));
  moments.replaceChildren(header, make("ol", {}, ...listing.moments.map(item)));
  moments.hidden = false;
  close.focus({ preventScroll: true });
}

document.addEventListener("click", (event) => {
  const link =
    event.target instanceof Element && event.target.closest("[data-pick], [data-choice]");
  if (!(link instanceof HTMLElement)) return;
  event.preventDefault();
  const view = link.closest("[data-view]");
  if (link.dataset.choice && view instanceof HTMLElement) choose(view, link.dataset.choice);
  else showList(link.dataset.pick ?? "");
});
document.addEventListener("pick", (event) => showList(/** @type {CustomEvent} */ (event).detail));

drawFigures();
