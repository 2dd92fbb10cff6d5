/** The self-contained report. It holds every view, so a switch only chooses which one shows. */

import { draw, drawFigures, figureOf, plotly } from "./charts.js";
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

/** @param {Element} view One of a section's views, which takes the place of the others. */
function showView(view) {
  for (const each of view.parentElement?.children ?? [])
    each.toggleAttribute("hidden", each !== view);
}

/**
 * @param {HTMLElement} view
 * @param {string} choice
 */
function choose(view, choice) {
  const name = choice.split("=")[0];
  const wanted = (view.dataset.view ?? "")
    .replace(/_page=\d+/, "_page=1")
    .split(" ")
    .map((each) => (each.startsWith(`${name}=`) ? choice : each));
  const next = view.parentElement?.querySelector(`[data-view="${wanted.join(" ")}"]`);
  if (!next) return;
  showView(next);
  const same =
    next.querySelector(`[data-choice="${choice}"]`) ?? next.querySelector(".section-pages a");
  if (same instanceof HTMLElement) same.focus();
}

/** @param {Moment} moment Zoom the trials' strips to it. */
async function reveal([trial, , start, end]) {
  /** @type {any} */
  const chart = [...document.querySelectorAll('[data-section="strips"] .figure')].find((each) =>
    figureOf(each).layout.meta.trials.includes(trial),
  );
  if (!chart) return;
  showView(chart.closest("[data-view]"));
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

/**
 * @param {string} pick
 * @param {EventTarget | null} from What was clicked, which moves as the report narrows.
 */
function showList(pick, from) {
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
  if (from instanceof Element) from.closest(".card")?.scrollIntoView({ block: "nearest" });
  close.focus({ preventScroll: true });
}

document.addEventListener("click", (event) => {
  const link =
    event.target instanceof Element && event.target.closest("[data-pick], [data-choice]");
  if (!(link instanceof HTMLElement)) return;
  event.preventDefault();
  const view = link.closest("[data-view]");
  if (link.dataset.choice && view instanceof HTMLElement) choose(view, link.dataset.choice);
  else showList(link.dataset.pick ?? "", link);
});
document.addEventListener("pick", (event) =>
  showList(/** @type {CustomEvent} */ (event).detail, event.target),
);

drawFigures();
