/** The panel about one file: its question or problem, what it is, and how it is read. */

import { h } from "../web/dom.js";
import { counted } from "../web/words.js";
import { choice, field, textBox } from "./controls.js";
import { isSettled, needsAttention } from "./file-list.js";
import { labelPlot, seriesColour } from "./plots.js";
import { optionControl, withFieldNames } from "./reading-options.js";
import { sensorDetails } from "./sensor-details.js";

/** @import {Config, Correct, Entry, Item} from "./types.js" */
/** @import {SetOption} from "./reading-options.js" */
/** @typedef {(changes: Partial<Entry>) => void} Change */

const USES = [
  ["sensor", "a recording"],
  ["labels", "labels"],
  ["skip", "nothing: skip it"],
];
const LABEL_OPTIONS = [
  "time_unit",
  "rate_hz",
  "zone",
  "date_order",
  "separator",
  "decimal",
  "encoding",
  "sheet",
];
const REMEMBERED = "How a file is read passes to files of its shape, unless they state otherwise.";

/**
 * @param {Item} item
 * @param {SetOption} set
 * @param {Change} change
 */
function question({ question, message, entry }, set, change) {
  if (!question) return null;
  const { option, choices } = question;
  const answer = (/** @type {string} */ value) =>
    option === "overlap" ? change({ overlap: value }) : set(option, value);
  const answers = choices.length
    ? choices.map(({ value, label }) => h("button", { onclick: () => answer(value) }, label))
    : [
        optionControl(option, entry.options, set, { label: "Your answer", found: " " }),
        h("button", null, "Answer"),
      ];
  return h(
    "div",
    { class: "notice stack tight" },
    h("strong", null, withFieldNames(message)),
    h("div", { class: "row" }, answers),
  );
}

/**
 * @param {Item} item
 * @param {Config} config
 * @param {SetOption} set
 * @param {Change} change
 */
function labelDetails({ preview, entry }, config, set, change) {
  /** @type {[string, number][]} */
  const activities = preview?.activities ?? [];
  const facts = preview && [
    preview.format,
    counted(preview.labels, "label"),
    preview.markers && counted(preview.markers, "marker"),
    preview.recordings > 1 && counted(preview.recordings, "recording"),
    preview.tiers.length > 1 && `tiers ${preview.tiers.join(", ")}`,
    preview.clock && "clock times",
  ];
  const legend = activities.map(([name, count], place) => {
    const swatch = h("span", { class: "swatch", style: { background: seriesColour(place) } });
    return h("span", { class: "badge" }, swatch, `${name} × ${count}`);
  });
  const rules = [["", "ask"], ...Object.entries(config.overlapRules)];
  const onchange = () => change({ replaces_truth: !entry.replaces_truth });
  const replaces = { type: "checkbox", ariaLabel: "Replace the ground truth", onchange };
  return [
    facts && h("small", null, facts.filter(Boolean).join(" · ")),
    preview?.bands.length &&
      labelPlot(
        preview.bands,
        activities.map(([name]) => name),
      ),
    h("div", { class: "row" }, legend),
    h(
      "div",
      { class: "fields" },
      field(
        textBox("Tier", entry.tier, (tier) => change({ tier }), {
          placeholder: config.tiers[0] ?? "automatic",
        }),
      ),
      field(choice("Where labels overlap", entry.overlap, rules, (overlap) => change({ overlap }))),
      LABEL_OPTIONS.map((option) => field(optionControl(option, entry.options, set))),
    ),
    h(
      "label",
      null,
      h("input", { ...replaces, checked: entry.replaces_truth }),
      " Replace the trial's ground truth, if it has one. Its history is kept.",
    ),
  ];
}

/**
 * @param {Entry} entry
 * @param {Change} change
 */
function replacing({ replaces_streams }, change) {
  const onchange = () => change({ replaces_streams: !replaces_streams });
  const props = { type: "checkbox", ariaLabel: "Replace the stored stream", onchange };
  return h(
    "label",
    null,
    h("input", { ...props, checked: replaces_streams }),
    " Replace the trial's stream of this name, if it has one. The labels stay.",
  );
}

/** @param {Item} item */
function firstLines(item) {
  if (!item.first_lines?.length) return null;
  const text = h("pre", { tabIndex: 0 }, item.first_lines.join("\n"));
  const props = { class: `first-lines ${item.status}`, open: needsAttention(item) };
  return h("details", props, h("summary", null, "How the file begins"), text);
}

/**
 * @param {Item} item with its preview
 * @param {Config} config
 * @param {Correct} correct
 * @returns {Node[]}
 */
export function details(item, config, correct) {
  const { entry } = item;
  /** @type {Change} */
  const change = (changes) => correct([item], () => changes);
  /** @type {SetOption} A function for a value is given the option as it stands by then. */
  const set = (option, value) =>
    correct([item], ({ options }) => ({
      options: {
        ...options,
        [option]: typeof value === "function" ? value(options[option]) : value,
      },
    }));
  const text = (/** @type {string} */ label, /** @type {"subject" | "trial" | "name"} */ part) =>
    field(textBox(label, entry[part], (value) => change({ [part]: value }), { required: true }));
  const setUse = (/** @type {string} */ use) => change({ use: /** @type {Entry["use"]} */ (use) });

  const isDescribed =
    entry.use === "sensor" && !item.preview && item.status !== "question" && !item.message;
  const reading = {
    sensor: () =>
      isDescribed
        ? [h("small", null, "Its layout says how it is read.")]
        : sensorDetails(item.preview, entry.options, config, set),
    labels: () => labelDetails(item, config, set, change),
    skip: () => [],
  }[entry.use]();
  /** @type {{subject: string, trial: string}[]} */
  const streams = item.preview?.streams ?? [];
  const place = (/** @type {string} */ label, /** @type {"subject" | "trial"} */ part) =>
    new Set(streams.map((stream) => stream[part])).size > 1
      ? field(h("input", { ariaLabel: label, disabled: true, value: "by its column" }))
      : text(label, part);
  const isPlaced = entry.use !== "skip" && entry.subject && !config.trial;
  const controls = h(
    "fieldset",
    { class: "stack tight", disabled: isSettled(item) },
    h(
      "div",
      { class: "fields" },
      field(choice("This file is", entry.use, USES, setUse)),
      isPlaced ? [place("Subject", "subject"), place("Trial", "trial")] : null,
      entry.use === "sensor" && entry.name && text("Stream name", "name"),
    ),
    reading.filter(Boolean),
    entry.use === "sensor" && (config.trial || config.known.length > 0) && replacing(entry, change),
  );
  const tone = item.status === "problem" ? "notice error" : "muted";
  const message = item.message ? h("p", { class: tone }, withFieldNames(item.message)) : null;
  const warnings = item.warnings.map((warning) => h("li", null, withFieldNames(warning)));
  return [
    h("h2", null, entry.path),
    question(item, set, change) ?? message,
    warnings.length
      ? h("div", { class: "notice warning" }, h("ul", { class: "findings" }, warnings))
      : null,
    firstLines(item),
    controls,
    entry.use === "skip" || isDescribed || isSettled(item) ? null : h("small", null, REMEMBERED),
  ].filter((part) => part !== null);
}
