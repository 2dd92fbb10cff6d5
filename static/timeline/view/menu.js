import { h } from "../../web/dom.js";

/** @import {MenuItem} from "../lanes/lane.js" */

/**
 * Open a menu under a button. Arrow keys walk it; Escape or a click elsewhere closes it.
 * @param {HTMLElement} opener
 * @param {MenuItem[][]} groups
 */
export function openMenu(opener, groups) {
  const menu = h("div", { class: "timeline-menu", role: "menu", popover: "auto" });
  for (const group of groups.filter((items) => items.length)) {
    menu.append(h("div", { role: "group" }, ...group.map((item) => itemButton(item, menu))));
  }
  const buttons = [...menu.querySelectorAll("button")];
  menu.addEventListener("keydown", (event) => {
    event.stopPropagation();
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const focused = buttons.indexOf(/** @type {HTMLButtonElement} */ (event.target));
    buttons.at((focused + step) % buttons.length)?.focus();
  });
  menu.addEventListener("toggle", () => menu.matches(":popover-open") || menu.remove());
  document.body.append(menu);
  menu.showPopover();
  const { left, bottom } = opener.getBoundingClientRect();
  menu.style.left = `${Math.min(left, innerWidth - menu.offsetWidth - 8)}px`;
  menu.style.top = `${Math.max(Math.min(bottom + 4, innerHeight - menu.offsetHeight - 8), 8)}px`;
  buttons[0]?.focus();
}

/** @type {(item: MenuItem, menu: HTMLElement) => HTMLElement} */
function itemButton({ label, run, checked }, menu) {
  const state =
    checked === undefined
      ? { role: "menuitem" }
      : { role: "menuitemcheckbox", "aria-checked": String(checked) };
  const onclick = () => {
    menu.hidePopover();
    run();
  };
  return h("button", { type: "button", ...state, onclick }, label);
}
