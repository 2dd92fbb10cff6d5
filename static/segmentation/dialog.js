/** The form for finding segments, made from each segmenter's own parameters. */

import { button, openDialog } from "../timeline/view/controls.js";
import { messageOf } from "../web/api.js";
import { h } from "../web/dom.js";
import { formValues } from "../web/forms.js";

/**
 * @typedef {string | number | boolean} Value
 * @typedef {{segmenter: string, parameters: Record<string, Value>}} Segmenting
 * @typedef {{name: string, default: Value, help: string, minimum: number | null,
 *   maximum: number | null, choices: string[], unit: string}} Parameter
 * @typedef {{name: string, title: string, summary: string, obstacle: string,
 *   parameters: Parameter[]}} Segmenter
 */

/** @type {(parameter: Parameter, value: Value) => HTMLElement} */
function controlFor({ name: key, choices, minimum: min, maximum: max }, value) {
  const name = `parameters.${key}`;
  const options = choices.map((choice) => h("option", {}, choice));
  if (options.length) return h("select", { name, value }, options);
  if (typeof value === "boolean") return h("input", { name, type: "checkbox", checked: value });
  if (typeof value === "string") return h("input", { name, type: "text", value });
  return h("input", { name, type: "number", step: "any", min, max, required: true, value });
}

/** @type {(parameter: Parameter, value: Value) => HTMLElement} */
const rowFor = (parameter, value) =>
  h(
    "label",
    {},
    h("span", {}, parameter.name),
    controlFor(parameter, value),
    h("small", {}, parameter.help, parameter.unit && ` In ${parameter.unit}.`),
  );

/**
 * @param {Segmenter[]} segmenters
 * @param {Segmenting | null} last
 * @param {(asked: Segmenting) => Promise<void>} start If it throws, the dialog stays and says why.
 */
export function askForSegments(segmenters, last, start) {
  const usable = segmenters.find(({ obstacle }) => !obstacle) ?? segmenters[0];
  const options = segmenters.map(({ name, title }) => h("option", { value: name }, title));
  const choice = h("select", { name: "segmenter", value: last?.segmenter ?? usable.name }, options);
  const summary = h("small", {});
  const rows = h("div", { class: "parameter-rows" });
  const problem = h("p", { class: "notice warning", role: "alert" });
  /** @param {string} text */
  const tell = (text) => Object.assign(problem, { textContent: text, hidden: !text });
  const showChosen = () => {
    const segmenter = segmenters[choice.selectedIndex];
    const values = last?.segmenter === segmenter.name ? last.parameters : {};
    summary.textContent = segmenter.summary;
    rows.replaceChildren(
      ...segmenter.parameters.map((one) => rowFor(one, values[one.name] ?? one.default)),
    );
    tell(segmenter.obstacle);
  };
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    event.preventDefault();
    start(/** @type {Segmenting} */ (formValues(form))).then(
      () => dialog.close(),
      (error) => tell(messageOf(error)),
    );
  };
  const cancel = button("Cancel", () => dialog.close());
  const form = h(
    "form",
    { class: "stack tight", onsubmit },
    h("label", { class: "field" }, "Method", choice, summary),
    rows,
    problem,
    h("div", { class: "row end" }, cancel, h("button", { class: "primary" }, "Find")),
  );
  choice.addEventListener("change", showChosen);
  showChosen();
  const dialog = openDialog("Find segments", form);
}
