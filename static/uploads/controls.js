/** Form controls that report a change at once, and survive being drawn again. */

import { h } from "../web/dom.js";

/**
 * @param {string} label unique on the page
 * @param {string | number | undefined} value
 * @param {(value: string) => void} onChange
 * @param {Record<string, any>} [props]
 */
export function textBox(label, value, onChange, props = {}) {
  const box = h("input", { ariaLabel: label, defaultValue: value ?? "", ...props });
  box.onchange = () => box.isConnected && box.reportValidity() && onChange(box.value.trim());
  return box;
}

/**
 * @param {string} label unique on the page
 * @param {string | undefined} value
 * @param {string[][]} choices each a value, and its text if that differs
 * @param {(value: string) => void} onChange
 */
export function choice(label, value, choices, onChange) {
  const options = choices.map(([key, text]) => h("option", { value: key }, text ?? key));
  const select = h("select", { ariaLabel: label, value: value ?? "" }, options);
  select.onchange = () => onChange(select.value);
  return select;
}

/** @param {HTMLElement} control */
export function field(control) {
  return h("label", { class: "field" }, control.ariaLabel, control);
}

let released = Promise.resolve();
addEventListener("pointerdown", (event) => {
  if (!(event.target instanceof Element && event.target.closest("button, a, input"))) return;
  released = new Promise((resume) => {
    for (const type of ["pointerup", "pointercancel"]) {
      addEventListener(type, () => setTimeout(resume), { once: true });
    }
  });
});

/** Wait for a click under way: leaving a field starts a redraw, which would swallow it. */
export function afterClick() {
  return released;
}

/**
 * Replace an element's content, keeping the focus, half-typed text and open sections.
 * @param {HTMLElement} holder
 * @param {Node[]} content
 */
export function redraw(holder, content) {
  const active = holder.contains(document.activeElement) ? document.activeElement : null;
  const open = [...holder.querySelectorAll("details[open]")].map((section) => section.className);
  if (active instanceof HTMLInputElement) active.onchange = null;
  holder.replaceChildren(...content);
  for (const section of holder.querySelectorAll("details")) {
    section.open ||= open.includes(section.className);
  }
  const again = active?.ariaLabel && `[aria-label="${CSS.escape(active.ariaLabel)}"]`;
  const successor = again && holder.querySelector(again);
  if (!(successor instanceof HTMLElement)) return;
  successor.focus();
  if (active instanceof HTMLInputElement && successor instanceof HTMLInputElement) {
    if (active.type === "checkbox" || active.value === active.defaultValue) return;
    successor.value = active.value;
    // A value set by script raises no change event of its own.
    successor.onblur = () =>
      successor.value !== successor.defaultValue && successor.onchange?.(new Event("change"));
  }
}
