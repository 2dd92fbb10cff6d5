/**
 * Draw each `.figure` from the JSON inside it, once it comes into sight, in the page's theme.
 * A click on a mark sends a bubbling "pick" or "moment" event.
 */

const CONFIG = { displayModeBar: false, showTips: false };
const PIXELS_AHEAD = 200;

/** @type {WeakMap<Element, string>} */
const sources = new WeakMap();

/**
 * plotly.js holds the page still while it starts. Where `#plotly` is a preloading link and not a
 * script, it starts only once the rest of the page is shown and works.
 * @type {Promise<any>}
 */
export const plotly = new Promise((resolve) => {
  const onload = () => resolve(Reflect.get(window, "Plotly"));
  const source = document.getElementById("plotly");
  if ("Plotly" in window) onload();
  else if (source instanceof HTMLLinkElement) {
    const script = Object.assign(document.createElement("script"), { src: source.href, onload });
    const start = () => afterPaint().then(() => document.head.append(script));
    if (document.readyState === "complete") start();
    else addEventListener("load", start);
  } else source?.addEventListener("load", onload);
});

/** @returns {Promise<void>} */
function afterPaint() {
  return new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
}

/**
 * Return a figure as the server made it: light, and with Plotly's own legend.
 * @param {Element} element
 * @returns {{data: any[], layout: any}}
 */
export function figureOf(element) {
  if (!sources.has(element)) sources.set(element, element.firstElementChild?.textContent ?? "");
  return JSON.parse(sources.get(element) ?? "");
}

/** @param {Element} element */
function themed(element) {
  const { data, layout } = figureOf(element);
  const style = getComputedStyle(element);
  const colour = (/** @type {string} */ token) => style.getPropertyValue(token);
  for (const trace of data) {
    const token = trace.meta?.token;
    if (token) trace.marker.color = Array.isArray(token) ? token.map(colour) : colour(token);
    if (trace.type === "heatmap" && trace.textfont) trace.textfont.color = style.color;
  }
  layout.font = { ...layout.font, color: style.color, family: style.fontFamily };
  layout.hoverlabel = {
    bgcolor: colour("--surface"),
    bordercolor: colour("--border-strong"),
    font: layout.font,
  };
  layout.showlegend = "legend" in /** @type {HTMLElement} */ (element).dataset;
  return { data, layout: { ...layout, width: element.clientWidth, uirevision: 1 }, config: CONFIG };
}

/**
 * @param {any} chart
 * @param {any} point
 * @returns {CustomEvent | null}
 */
function eventFor(chart, { customdata, data, pointNumber }) {
  if (customdata) return new CustomEvent("pick", { detail: customdata, bubbles: true });
  const trials = chart.layout.meta?.trials;
  if (!trials) return null;
  const start = data.base[pointNumber];
  const trial = trials[Math.round(data.y[pointNumber])];
  const detail = { trial, start, end: start + data.x[pointNumber] };
  return new CustomEvent("moment", { detail, bubbles: true });
}

/** @param {any} chart */
export async function draw(chart) {
  sighting.unobserve(chart);
  const library = await plotly;
  if (!chart.clientWidth) return;
  const isNew = !chart.on;
  const drawing = library.react(chart, themed(chart));
  if (isNew) {
    listen(chart);
    resizing.observe(chart);
  }
  await drawing;
  chart.dataset.drawn = "";
}

/** @param {any} chart */
function listen(chart) {
  /** @type {(hit: {points: any[]}) => CustomEvent | null} */
  const aimedAt = ({ points }) => eventFor(chart, points[0]);
  chart.on("plotly_click", (/** @type {any} */ hit) => {
    const event = aimedAt(hit);
    if (event) chart.dispatchEvent(event);
  });
  chart.on("plotly_hover", (/** @type {any} */ hit) => {
    chart.classList.toggle("over-link", aimedAt(hit) !== null);
  });
  chart.on("plotly_unhover", () => chart.classList.remove("over-link"));
}

/** Charts take turns, so that the first shows without waiting for the others. */
let turn = Promise.resolve();

const sighting = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) {
      if (!isIntersecting) continue;
      sighting.unobserve(target);
      turn = turn.then(() => draw(target)).then(afterPaint, reportError);
    }
  },
  { rootMargin: `${PIXELS_AHEAD}px` },
);

const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (Reflect.get(target, "layout")?.width !== target.clientWidth) sighting.observe(target);
  }
});

/** @param {ParentNode} within */
export function drawFigures(within = document) {
  for (const element of within.querySelectorAll(".figure")) sighting.observe(element);
}

/** @param {ParentNode} within Call this before taking figures off the page. */
export function dropFigures(within) {
  for (const element of within.querySelectorAll(".figure")) {
    sighting.unobserve(element);
    resizing.unobserve(element);
    if ("on" in element) plotly.then((library) => library.purge(element));
  }
}

document.addEventListener("themechange", () => drawFigures());
