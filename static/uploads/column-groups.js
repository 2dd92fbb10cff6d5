/** A table's columns under their plots, which the user groups into sensors. */

import { h } from "../web/dom.js";
import { choice, field, textBox } from "./controls.js";
import { streamPlot } from "./plots.js";

/** @import {Columns, ColumnKey, Config, EditRecipe, Rule, StreamEntry} from "./types.js" */

const ROLE_TEXTS = { time: "time", labels: "label codes", "": "no channel" };

/**
 * @param {StreamEntry[]} streams
 * @param {ColumnKey[]} keys
 */
function without(streams, keys) {
  return streams
    .map((stream) => ({ ...stream, columns: stream.columns.filter((key) => !keys.includes(key)) }))
    .filter((stream) => stream.columns.length);
}

/**
 * Give columns one use, and take any other from them.
 * @param {Rule} rule
 * @param {Columns} table
 * @param {ColumnKey[]} keys
 * @param {"sensor" | "time" | "labels" | "none"} use
 */
function assign(rule, table, keys, use) {
  const chosen = table.columns.filter(({ key }) => keys.includes(key));
  const spellings = chosen.flatMap(({ key, name }) => [String(key), name]);
  const skipped = /** @type {string[]} */ (rule.skip_columns ?? []);
  rule.skip_columns = skipped.filter((column) => !spellings.includes(column));
  if (chosen.some(({ role }) => role === "time")) rule.time_column = "none";
  if (chosen.some(({ role }) => role === "labels")) rule.label_column = "none";
  if (rule.streams || use === "sensor") rule.streams = without(rule.streams ?? table.streams, keys);
  if (use === "sensor") {
    const { name } = table.streams.find((stream) => stream.columns.includes(keys[0])) ?? {};
    const first = (/** @type {StreamEntry} */ stream) =>
      table.columns.findIndex(({ key }) => key === stream.columns[0]);
    rule.streams = [...(rule.streams ?? []), { name, columns: keys }];
    rule.streams.sort((one, other) => first(one) - first(other));
  } else if (use === "none") rule.skip_columns.push(...keys.map(String));
  else rule[use === "time" ? "time_column" : "label_column"] = keys[0];
}

/**
 * @param {StreamEntry} stream
 * @param {string} title tells its controls from the other sensors'
 * @param {Config} config
 * @param {(part: string, value: string) => void} change
 */
function sensorFields(stream, title, config, change) {
  /** @type {(label: string, control: HTMLElement) => HTMLElement} */
  const labelled = (label, control) => h("label", { class: "field" }, label, control);
  /** @type {(label: string, part: "name" | "placement" | "unit", placeholder: string) => HTMLElement} */
  const text = (label, part, placeholder) =>
    labelled(
      label,
      textBox(`${label} of ${title}`, stream[part], (value) => change(part, value), {
        placeholder,
      }),
    );
  const quantities = config.quantities.map((name) => [name, name.replaceAll("_", " ")]);
  const measures = (/** @type {string} */ value) => change("quantity", value);
  return h(
    "div",
    { class: "fields" },
    text("Stream", "name", "as its path says"),
    labelled(
      "Quantity",
      choice(`Quantity of ${title}`, stream.quantity, [["", "automatic"], ...quantities], measures),
    ),
    text("Unit", "unit", "automatic"),
    text("Placement", "placement", "automatic"),
  );
}

/**
 * @param {Columns} table
 * @param {Rule} rule
 * @param {number} number of the rule
 * @param {Config} config
 * @param {EditRecipe} edit
 */
export function columnGroups(table, rule, number, config, edit) {
  const editRule = (/** @type {(rule: Rule) => unknown} */ change) =>
    edit((recipe) => change(recipe.files[number]));
  /** @type {Map<ColumnKey, HTMLInputElement>} */
  const boxes = new Map();
  const ticked = () => table.columns.map(({ key }) => key).filter((key) => boxes.get(key)?.checked);
  /** @type {[string, Parameters<typeof assign>[3], number][]} each with the most it takes */
  const uses = [
    ["are one sensor", "sensor", Infinity],
    ["holds label codes", "labels", 1],
    ["is the time", "time", 1],
    ["are left out", "none", Infinity],
  ];
  const buttons = uses.map(([text, use]) => {
    const onclick = () => {
      const keys = ticked();
      editRule((edited) => assign(edited, table, keys, use));
    };
    return h("button", { class: "small", disabled: true, onclick }, text);
  });
  const onchange = () => {
    const count = ticked().length;
    for (const [place, button] of buttons.entries()) {
      button.disabled = !count || count > uses[place][2];
    }
  };
  const card = (/** @type {Columns["columns"][0]} */ { key, name, role, plot }, isUsed = true) => {
    const box = h("input", { type: "checkbox", ariaLabel: `Tick ${name}`, onchange });
    boxes.set(key, box);
    return h(
      "label",
      { class: "column-card", title: name },
      plot && streamPlot({ name, channels: [{ unit: "", quantity: "" }], plot }),
      h("span", null, box, name),
      !isUsed && h("span", { class: `badge ${role && "info"}` }, ROLE_TEXTS[role]),
    );
  };

  const sensors = table.streams.map((stream, place) => {
    const change = (/** @type {string} */ part, /** @type {string} */ value) =>
      editRule((edited) => {
        edited.streams ??= table.streams;
        // The old quantity's unit would not fit the new one.
        if (part === "quantity") edited.streams[place].unit = "";
        Object.assign(edited.streams[place], { [part]: value });
      });
    const own = table.columns.filter(({ key }) => stream.columns.includes(key));
    return h(
      "div",
      { class: "column-group" },
      h(
        "div",
        { class: "column-cards" },
        own.map((column) => card(column)),
      ),
      sensorFields(stream, `sensor ${number + 1}.${place + 1}`, config, change),
    );
  });
  const used = table.streams.flatMap((stream) => stream.columns);
  const others = table.columns.filter(({ key }) => !used.includes(key));
  const setRate = (/** @type {string} */ text) =>
    editRule((edited) => Object.assign(edited, { rate_hz: text ? Number(text) : null }));
  const rateProps = { type: "number", min: 0.00001, step: "any" };
  return [
    (table.needs_rate || rule.rate_hz) &&
      h(
        "div",
        { class: `row bottom ${table.needs_rate ? "notice" : ""}` },
        field(textBox("Sampling rate (Hz)", rule.rate_hz, setRate, rateProps)),
        table.needs_rate &&
          h("strong", null, "These files have no time column. What is their rate?"),
      ),
    sensors,
    others.length > 0 &&
      h(
        "div",
        { class: "column-cards" },
        others.map((column) => card(column, false)),
      ),
    h("div", { class: "row ticked-columns" }, h("small", null, "The ticked columns"), buttons),
  ].flat();
}
