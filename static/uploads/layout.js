/** An upload's layout: its outline, and beside it the recipe that the user builds. */

import { api } from "../web/api.js";
import { h } from "../web/dom.js";
import { counted } from "../web/words.js";
import { columnGroups } from "./column-groups.js";
import { codeTable, labelSource } from "./label-codes.js";
import { outlineView, totals } from "./outline.js";
import { pathMarks, placements } from "./path-marks.js";

/** @import {Columns, Config, EditRecipe, Outline, Upload} from "./types.js" */
/**
 * @typedef {object} LayoutActions
 * @property {EditRecipe} edit
 * @property {(method: string, body?: object) => void} ask calls the upload's recipe route
 * @property {(isOpen: boolean) => void} toggle
 */

/** @type {Map<string, Promise<Columns | null>>} */
const columnsByReading = new Map();

/**
 * Fetch the columns of each rule's example. A file that is no readable table has none.
 * @param {Outline} outline
 * @param {Upload} upload
 */
export function columnsOf({ rules }, { items }) {
  const fetched = rules.map((rule) => {
    const item = items.find(({ id }) => id === rule.item);
    if (item?.entry.use !== "sensor" || item.trial_ids.length) return null;
    const reading = JSON.stringify([item.id, item.entry.options]);
    if (!columnsByReading.has(reading)) {
      const request = api("GET", `/api/v1/upload-items/${item.id}/columns/`).catch(() => {
        columnsByReading.delete(reading);
        return null;
      });
      columnsByReading.set(reading, request);
    }
    return columnsByReading.get(reading) ?? null;
  });
  return Promise.all(fetched);
}

/**
 * @param {string} title
 * @param {string} hint
 */
function step(title, hint) {
  return h("div", { class: "step" }, h("h3", null, title), h("small", null, hint));
}

/**
 * @param {Outline} outline
 * @param {LayoutActions} actions
 */
function recipeButtons({ recipe, recipe_text }, { ask, toggle }) {
  const file = h("input", { type: "file", accept: ".toml", hidden: true, id: "choose-recipe" });
  file.onchange = async () => ask("PUT", { text: await file.files?.[0]?.text() });
  const href = `data:application/toml;charset=utf-8,${encodeURIComponent(recipe_text)}`;
  /** @type {(text: string, onclick: () => void) => HTMLElement} */
  const button = (text, onclick) => h("button", { class: "small", onclick }, text);
  return [
    file,
    button("Load a recipe", () => file.click()),
    recipe && h("a", { class: "button small", href, download: "recipe.toml" }, "Download"),
    button("Propose anew", () => ask("POST")),
    button("Use no recipe", () => {
      toggle(false);
      if (recipe) ask("DELETE");
    }),
  ];
}

/**
 * @param {Outline} outline
 * @param {(Columns | null)[]} tables by rule
 * @param {Upload} upload
 * @param {Config} config
 * @param {LayoutActions} actions
 */
function builder(outline, tables, upload, config, actions) {
  const { edit } = actions;
  const rules = outline.rules.flatMap(({ files }, number) => {
    const [table, rule] = [tables[number], outline.recipe?.files[number]];
    if (!files || !rule) return [];
    const hasColumns = table && table.columns.length > 0;
    return [
      step("Paths", `Say what each part is. This one stands for ${counted(files, "file")}.`),
      pathMarks(outline, number, edit),
      placements(outline, number, edit),
      labelSource(outline, number, edit),
      hasColumns && step("Columns", "Sensors with the same stream name make one stream."),
      ...(hasColumns ? columnGroups(table, rule, number, config, edit) : []),
    ];
  });
  const leftOut = upload.items.filter((item) => item.status === "skipped");
  const example = leftOut[0]?.entry.path;
  return h(
    "section",
    { class: "card stack tight upload-builder", ariaLabel: "Recipe" },
    h(
      "div",
      { class: "row" },
      h("h2", { class: "grow" }, "Layout"),
      recipeButtons(outline, actions),
    ),
    rules,
    outline.codes.length > 0 && [
      step("Labels", "Ignored time is neither trained on nor scored."),
      codeTable(outline, edit),
    ],
    example &&
      h("small", null, `Not read: ${counted(leftOut.length, "file")}, such as ${example}.`),
    h("small", null, "The project keeps this as its recipe, so later files need only be dropped."),
  );
}

/**
 * @param {Outline} outline
 * @param {(Columns | null)[] | null} tables null while the builder is closed
 * @param {Upload} upload
 * @param {Config} config
 * @param {LayoutActions} actions
 * @returns {Node[]}
 */
export function layoutView(outline, tables, upload, config, actions) {
  if (tables) return [builder(outline, tables, upload, config, actions), outlineView(outline)];
  const onclick = () => {
    actions.toggle(true);
    if (!outline.recipe) actions.ask("POST");
  };
  return [
    h(
      "div",
      { class: "card row upload-summary" },
      h("strong", null, totals(outline)),
      h("small", { class: "grow" }, outline.recipe && "by the project's recipe"),
      h(
        "button",
        { class: "small", onclick },
        outline.recipe ? "Edit the layout" : "Describe the layout",
      ),
    ),
  ];
}
