/** The subjects, trials, streams and labelled time that an upload would make. */

import { h } from "../web/dom.js";
import { counted } from "../web/words.js";
import { seriesColour } from "./plots.js";

/** @import {Outline, TrialOutline} from "./types.js" */

const MOST_TRIALS = 200;
const MOST_ACTIVITIES = 24;

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 100) return `${seconds.toFixed(1)} s`;
  return seconds < 6000 ? `${(seconds / 60).toFixed(1)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** @param {number[]} values */
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** @param {Outline} outline */
export function totals({ trials, is_partial }) {
  const labelled = sum(trials.flatMap((trial) => Object.values(trial.labels)));
  const time = (/** @type {number} */ seconds) => (is_partial ? "over " : "") + duration(seconds);
  const streams = sum(trials.map((trial) => trial.streams.length));
  const subjects = new Set(trials.map((trial) => trial.subject)).size;
  const places = `${counted(subjects, "subject")} · ${counted(trials.length, "trial")}`;
  if (!streams) return places;
  return [
    places,
    counted(streams, "stream"),
    `${time(sum(trials.map((trial) => trial.seconds)))} recorded`,
    labelled ? `${time(labelled)} labelled` : "no labels",
  ].join(" · ");
}

/**
 * @param {TrialOutline} trial
 * @param {string[]} activities in the order of their colours
 */
function labelBar({ labels, ignored_seconds, seconds }, activities) {
  const piece = (/** @type {string} */ name, /** @type {number} */ length, colour = "") =>
    h("span", {
      title: `${name}: ${duration(length)}`,
      style: { width: `${(100 * length) / (seconds || length)}%`, background: colour },
    });
  const pieces = activities.flatMap((name, place) =>
    Object.hasOwn(labels, name) ? [piece(name, labels[name], seriesColour(place))] : [],
  );
  if (ignored_seconds) pieces.push(piece("ignored", ignored_seconds));
  return h("div", { class: "label-bar" }, pieces);
}

/** @param {Outline} outline */
export function outlineView(outline) {
  const { trials } = outline;
  const activities = [...new Set(trials.flatMap((trial) => Object.keys(trial.labels)))];
  const hasLabels = activities.length > 0 || trials.some((trial) => trial.ignored_seconds);
  const rows = trials.slice(0, MOST_TRIALS).map((trial, place) => {
    const streams = trial.streams.map(({ name, placement, channels, rate_hz }) => {
      const title = `${Number(rate_hz.toPrecision(4))} Hz: ${channels.join(", ")}`;
      const where = placement && placement !== name ? ` · ${placement}` : "";
      return h("span", { class: "badge", title }, name + where);
    });
    const isFirst = trials[place - 1]?.subject !== trial.subject;
    return h(
      "tr",
      { class: isFirst ? "first" : "" },
      h("th", { scope: "row" }, isFirst && trial.subject),
      h("td", null, trial.trial),
      h("td", { class: "streams" }, streams.length ? streams : h("small", null, "not read yet")),
      h("td", { class: "number" }, trial.seconds > 0 && duration(trial.seconds)),
      hasLabels && h("td", null, labelBar(trial, activities)),
    );
  });
  const headings = [
    "Subject",
    "Trial",
    "Streams",
    "Length",
    ...(hasLabels ? ["Label shares"] : []),
  ];
  const head = headings.map((text) => h("th", { class: text === "Length" ? "number" : "" }, text));
  const legend = activities.slice(0, MOST_ACTIVITIES).map((name, place) => {
    const swatch = h("span", { class: "swatch", style: { background: seriesColour(place) } });
    const seconds = sum(trials.map((trial) => trial.labels[name] ?? 0));
    return h("span", { class: "badge" }, swatch, `${name} · ${duration(seconds)}`);
  });
  return h(
    "section",
    { class: "card stack tight upload-outline", ariaLabel: "Outline" },
    h("h2", null, "What will be stored"),
    h("p", { role: "status" }, h("strong", null, totals(outline))),
    outline.recipe
      ? outline.questions.map((text) => h("p", { class: "notice warning" }, text))
      : [],
    legend.length > 0 && h("div", { class: "row" }, legend),
    h("table", null, h("thead", null, h("tr", null, head)), h("tbody", null, rows)),
    trials.length > MOST_TRIALS &&
      h("small", null, `And ${counted(trials.length - MOST_TRIALS, "more trial")}.`),
  );
}
