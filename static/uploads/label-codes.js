/** Whose labels count, and what their codes mean. */

import { h } from "../web/dom.js";
import { choice, textBox } from "./controls.js";
import { duration } from "./outline.js";

/** @import {EditRecipe, Outline} from "./types.js" */

const MEANINGS = [
  ["", "the activity"],
  ["null", "no activity (NULL)"],
  ["ignored", "time to ignore"],
];

/** @param {Outline} outline */
export function needsLabelSource({ rules, recipe }) {
  return rules.some((rule, at) => rule.label_sources.length && !recipe?.files[at].labels_from);
}

/**
 * @param {Outline} outline
 * @param {number} number of the rule
 * @param {EditRecipe} edit
 */
export function labelSource({ rules, recipe }, number, edit) {
  const chosen = recipe?.files[number].labels_from;
  const buttons = rules[number].label_sources.map((name) => {
    const onclick = () =>
      edit((edited) => Object.assign(edited.files[number], { labels_from: name }));
    const props = { ariaLabel: `Labels from ${name}`, ariaPressed: String(name === chosen) };
    return h("button", { ...props, onclick }, name);
  });
  if (!buttons.length) return null;
  const question = "Each stream has a label column. Whose is the ground truth?";
  return h(
    "div",
    { class: `row label-source ${chosen ? "" : "notice"}` },
    h(chosen ? "span" : "strong", null, question),
    buttons,
  );
}

/**
 * @param {Outline} outline
 * @param {EditRecipe} edit
 */
export function codeTable({ codes, recipe }, edit) {
  const names = new Map(Object.entries(recipe?.labels ?? {}));
  const rows = codes.map(({ code, seconds }) => {
    const name = names.get(code) ?? "";
    const meaning = MEANINGS.find(([key]) => key === name.toLowerCase())?.[0] ?? "";
    const change = (/** @type {string} */ value) =>
      edit((edited) => Object.assign(edited.labels, { [code]: value }));
    const props = { placeholder: code, maxLength: 200 };
    return h(
      "tr",
      null,
      h("th", { scope: "row" }, h("code", null, code)),
      h("td", { class: "number" }, duration(seconds)),
      h("td", null, choice(`Meaning of ${code}`, meaning, MEANINGS, change)),
      h(
        "td",
        null,
        !meaning && textBox(`Name of ${code}`, name === code ? "" : name, change, props),
      ),
    );
  });
  const head = h(
    "tr",
    null,
    h("th", null, "In the files"),
    h("th", { class: "number" }, "Time"),
    h("th", null, "Means"),
    h("th", null, "Named"),
  );
  return h("table", { class: "codes" }, h("thead", null, head), h("tbody", null, rows));
}
