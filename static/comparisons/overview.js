/** The table of experiments: ticking results to compare, and unfolding an experiment's variants. */

import { find } from "../web/dom.js";

const boxes = /** @type {HTMLInputElement[]} */ ([...document.getElementsByName("result")]);

function showTicked() {
  const count = boxes.filter((box) => box.checked).length;
  const button = find("#ticked button");
  button.textContent = count ? `Compare ${count} ticked` : "Compare the newest";
  button.classList.toggle("primary", count > 0);
}

/** @param {Element} button */
function toggleVariants(button) {
  const opens = button.ariaExpanded !== "true";
  button.ariaExpanded = String(opens);
  for (const row of button.closest("tbody")?.querySelectorAll(".variant") ?? []) {
    row.toggleAttribute("hidden", !opens);
  }
}

/** @param {HTMLElement} table */
function listen(table) {
  table.addEventListener("change", ({ target }) => {
    if (target instanceof HTMLInputElement && target.id === "tick-all") {
      for (const box of boxes) box.checked = target.checked && !box.closest("[hidden]");
    }
    showTicked();
  });
  for (const button of table.querySelectorAll(".disclose")) {
    button.addEventListener("click", () => toggleVariants(button));
  }
  // Going back restores the ticks only after the page has loaded.
  addEventListener("pageshow", () => setTimeout(showTicked));
  showTicked();
}

const table = document.querySelector("table.experiments");
if (table instanceof HTMLElement) listen(table);
