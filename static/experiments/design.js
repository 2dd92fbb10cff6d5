/** Read the form as the design that the API takes. The server checks every value. */

import { find } from "../web/dom.js";
import { formValues } from "../web/forms.js";
import { picksIn } from "./trial-selection.js";

/**
 * @param {HTMLFormElement} form
 * @returns {Record<string, unknown>}
 */
export function designOf(form) {
  const { seed, margin_s, nested, ...plain } = formValues(form);
  const split = { train: picksIn(form, "train"), test: picksIn(form, "test") };
  const hasSplit = plain.protocol === "fixed" && split.train.length + split.test.length > 0;
  const { parameters, sweep } = parametersIn(form);
  return {
    ...plain,
    tier: Number(form.dataset.tier),
    seed: seed ?? 0,
    splits: hasSplit ? [split] : [],
    trials: picksIn(form, "trials"),
    without: picksIn(form, "without"),
    margin_s: margin_s ?? undefined,
    parameters,
    sweep,
    nested: nested && Object.keys(sweep).length > 0,
    ...classesIn(form),
  };
}

/** @param {HTMLFormElement} form */
function parametersIn(form) {
  /** @type {Record<string, string>} */
  const parameters = {};
  /** @type {Record<string, string[]>} */
  const sweep = {};
  for (const field of form.querySelectorAll("fieldset:enabled > [data-parameter]")) {
    const name = field.getAttribute("data-parameter") ?? "";
    const swept = input("[data-sweep]", field);
    const values = swept.value.split(",").map((value) => value.trim());
    if (swept.hidden) parameters[name] = input("[data-value]", field).value;
    else sweep[name] = values.at(-1) ? values : values.slice(0, -1);
  }
  return { parameters, sweep };
}

/** @param {HTMLFormElement} form */
function classesIn(form) {
  const drop = [];
  /** @type {Map<string, string[]>} */
  const merge = new Map();
  for (const row of form.querySelectorAll("[data-activity]")) {
    const activity = row.getAttribute("data-activity") ?? "";
    const into = input("[list]", row).value.trim();
    if (!input("[type=checkbox]", row).checked) drop.push(activity);
    else if (into) merge.set(into, [...(merge.get(into) ?? []), activity]);
  }
  return { drop, merge: Object.fromEntries(merge) };
}

/**
 * @param {string} selector
 * @param {ParentNode} within
 * @returns {HTMLInputElement}
 */
export function input(selector, within) {
  return find(selector, within);
}
