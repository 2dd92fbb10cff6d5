/** The explorer's filter menus. What is chosen lives in the URL alone. */

import { h } from "../web/dom.js";

/** @typedef {{name: string, title: string, options: [string, string][]}} Menu */

const SEARCH_FROM = 12;

/** @param {string} name */
const chosen = (name) => new URLSearchParams(location.search).getAll(name);

/**
 * @param {Menu} menu
 * @param {(changes: Record<string, string[]>) => void} apply
 */
function filterMenu({ name, title, options }, apply) {
  const summary = h("summary", { class: "button" });
  const list = h("fieldset", { "aria-label": title });
  const boxes = () => [...list.querySelectorAll("input")];
  const search = h("input", { type: "search", placeholder: "Find", "aria-label": `Find ${title}` });
  const element = h(
    "details",
    { class: "menu" },
    summary,
    h("div", null, options.length >= SEARCH_FROM && search, list),
  );

  function refresh() {
    const values = new Set(chosen(name));
    const only = values.size === 1 && options.find(([value]) => values.has(value))?.[1];
    summary.textContent = `${title}: ${only || values.size || "all"}`;
    element.classList.toggle("chosen", values.size > 0);
    for (const box of boxes()) box.checked = values.has(box.value);
  }

  // A thousand trials are listed only for those who look.
  element.addEventListener("toggle", () => {
    if (list.childElementCount) return;
    for (const [value, text] of options) {
      list.append(h("label", null, h("input", { type: "checkbox", value }), text));
    }
    refresh();
  });
  list.addEventListener("change", () => {
    apply({ [name]: boxes().flatMap((box) => (box.checked ? [box.value] : [])) });
  });
  search.addEventListener("input", () => {
    for (const label of list.querySelectorAll("label")) {
      label.hidden = !label.textContent?.toLowerCase().includes(search.value.toLowerCase());
    }
  });
  return { element, refresh };
}

/**
 * @param {HTMLElement} bar
 * @param {Menu[]} menus
 * @param {(changes: Record<string, string[]>) => void} apply
 * @returns {() => void} Call it whenever the URL has changed.
 */
export function showFilters(bar, menus, apply) {
  const made = menus.map((menu) => filterMenu(menu, apply));
  const onclick = () => apply(Object.fromEntries(menus.map(({ name }) => [name, []])));
  const clear = h("button", { class: "quiet", onclick }, "Clear filters");
  bar.append(...made.map(({ element }) => element), clear);
  return () => {
    for (const { refresh } of made) refresh();
    clear.hidden = !menus.some(({ name }) => chosen(name).length);
  };
}
