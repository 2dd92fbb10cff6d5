/** One example path, whose parts the user marks as subject, trial, stream and so on. */

import { h } from "../web/dom.js";
import { choice, field, textBox } from "./controls.js";

/** @import {EditRecipe, Outline} from "./types.js" */

const ROLES = [
  ["subject"],
  ["trial"],
  ["stream"],
  ["placement"],
  ["label"],
  ["any", "anything"],
  ["fixed", "just this"],
];
const MOST_PLACED_STREAMS = 16;

/**
 * @param {Outline} outline
 * @param {number} number of the rule
 * @param {EditRecipe} edit
 */
export function pathMarks(outline, number, edit) {
  const parts = outline.rules[number].marks.map(({ text, role }, place) => {
    if (role === "separator") return h("code", { class: "separator" }, text);
    const change = (/** @type {string} */ chosen) =>
      edit((recipe, now) => {
        const marks = structuredClone(now.rules[number].marks);
        marks[place].role = chosen;
        recipe.files[number].marks = marks;
      });
    const select = choice(`Part ${place + 1} of path ${number + 1}: ${text}`, role, ROLES, change);
    return h("label", { class: `path-part ${role}` }, h("code", null, text), select);
  });
  return h("div", { class: "path-marks" }, parts);
}

/**
 * Where each stream that the paths name was worn.
 * @param {Outline} outline
 * @param {number} number of the rule
 * @param {EditRecipe} edit
 */
export function placements({ rules, recipe, trials }, number, edit) {
  const { marks, streams } = rules[number];
  const areNamed = marks.some(({ role }) => role === "stream" || role === "placement");
  if (!areNamed || streams.length > MOST_PLACED_STREAMS) return null;
  const found = trials.flatMap((trial) => trial.streams);
  const boxes = streams.map((name) => {
    const placeholder = found.find((stream) => stream.name === name)?.placement || "not known";
    const change = (/** @type {string} */ value) =>
      edit((edited) => Object.assign(edited.placements, { [name]: value }));
    return field(
      textBox(`Placement of ${name}`, recipe?.placements[name], change, { placeholder }),
    );
  });
  return h("div", { class: "fields" }, boxes);
}
