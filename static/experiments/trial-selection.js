/** A list of trial picks: typed into a box, kept as buttons that remove themselves. */

import { find, h } from "../web/dom.js";

/**
 * Return the kept picks, and one that is typed but not yet kept.
 * @param {ParentNode} within
 * @param {string} name
 * @returns {string[]}
 */
export function picksIn(within, name) {
  const field = find(`[data-picks=${name}]`, within);
  const controls = [...field.querySelectorAll("button"), ...field.querySelectorAll("input")];
  return controls.map((control) => control.value.trim()).filter(Boolean);
}

/**
 * @param {Element} field
 * @param {() => void} onChange
 */
export function enablePicks(field, onChange) {
  /** @type {HTMLInputElement} */
  const box = find("input", field);
  const keep = () => {
    const pick = box.value.trim();
    if (!pick) return;
    const props = { type: "button", class: "small", value: pick, "aria-label": `Remove ${pick}` };
    find(".row", field).append(h("button", props, pick));
    box.value = "";
    onChange();
  };
  box.addEventListener("change", keep);
  box.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    keep();
  });
  field.addEventListener("click", ({ target }) => {
    if (!(target instanceof HTMLButtonElement)) return;
    target.remove();
    box.focus();
    onChange();
  });
}
