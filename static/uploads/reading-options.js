/** The controls for the options that say how a file is read. Empty means worked out. */

import { h } from "../web/dom.js";
import { choice, textBox } from "./controls.js";

/** @typedef {(option: string, value: unknown) => void} SetOption */

const TIME_UNITS = ["s", "ms", "us", "ns", "min", "h", "d"].map((unit) => [unit]);

/** @type {Record<string, [string, string[][]?]>} */
const OPTIONS = {
  rate_hz: ["Rate (Hz)"],
  time_column: ["Time column"],
  time_unit: ["Time unit", TIME_UNITS],
  zone: ["Time zone"],
  date_order: [
    "Dates",
    [
      ["dmy", "day first"],
      ["mdy", "month first"],
      ["ymd", "year first"],
    ],
  ],
  skip_columns: ["Columns to skip"],
  encoding: ["Encoding"],
  separator: ["Separator", [["comma"], ["semicolon"], ["tab"], ["space"], ["pipe"]]],
  decimal: ["Decimal mark", [["point"], ["comma"]]],
  missing: ["Mark for no value"],
  sheet: ["Sheet"],
  arrays: ["Arrays"],
  label_column: ["Label column"],
  subject_column: ["Subject column"],
  trial_column: ["Trial column"],
  sensor_column: ["Sensor column"],
};

/** @type {Record<string, string>} */
const FLAGS = { rate: "rate_hz", skip_column: "skip_columns" };

/**
 * The readers name the command line's flags. On the page, each is a field.
 * @param {string} message
 */
export function withFieldNames(message) {
  return message.replace(/--([a-z]+(?:-[a-z]+)*)(?: HZ|=-?\d+)?/g, (flag, name) => {
    const option = name.replaceAll("-", "_");
    const title = OPTIONS[FLAGS[option] ?? option]?.[0];
    return title ? `“${title}”` : option === "unit" ? "“Unit”" : flag;
  });
}

/**
 * @param {string} option
 * @param {Record<string, any>} options those that are set
 * @param {SetOption} set
 * @param {{found?: string, columns?: string[], label?: string}} [known] what was worked out
 */
export function optionControl(option, options, set, { found, columns, label } = {}) {
  const [title, fixed] = OPTIONS[option] ?? [option];
  const ofColumns = option.endsWith("_column") && columns?.length;
  const choices = ofColumns ? [["none"], ...columns.map((column) => [column])] : fixed;
  const worked = found || "automatic";
  if (choices) {
    const all = [["", options[option] ? "automatic" : worked], ...choices];
    return choice(label ?? title, options[option], all, (value) => set(option, value));
  }
  if (option === "skip_columns") {
    const listed = (/** @type {string} */ text) => set(option, text.split(/ *, */).filter(Boolean));
    return textBox(title, options[option]?.join(", "), listed, { placeholder: "none" });
  }
  const isRate = option === "rate_hz";
  const props = isRate ? { type: "number", min: 0.00001, step: "any" } : {};
  const change = (/** @type {string} */ text) => set(option, isRate && text ? Number(text) : text);
  return textBox(label ?? title, options[option], change, { placeholder: worked, ...props });
}

/**
 * Tick what to read of a MATLAB or HDF5 file.
 * @param {{name: string, shape: number[], read: boolean}[]} arrays
 * @param {SetOption} set
 */
export function arrayPicker(arrays, set) {
  const picked = new Set(arrays.filter((array) => array.read).map((array) => array.name));
  const paths = arrays.map((array) => array.name.split("."));
  const differs = (/** @type {string} */ step, /** @type {number} */ depth) =>
    paths.some((path) => path[depth] !== step || path.length === depth + 1);
  const shared = paths[0].findIndex(differs);
  const rows = arrays.map(({ name, shape, read }, place) => {
    const onchange = () => {
      if (!picked.delete(name)) picked.add(name);
      set("arrays", [...picked].join(", "));
    };
    const box = h("input", {
      type: "checkbox",
      ariaLabel: `Read ${name}`,
      checked: read,
      onchange,
    });
    const size = h("small", null, shape.map((count) => count.toLocaleString("en")).join(" × "));
    return h("label", null, box, ` ${paths[place].slice(shared).join(".")} `, size);
  });
  return h(
    "details",
    { class: "array-picker" },
    h("summary", null, `Arrays: ${picked.size} of ${arrays.length} are read`),
    h("div", { class: "stack tight" }, rows),
  );
}
