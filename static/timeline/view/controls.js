/** Small parts of the page around the lanes. */

import { h } from "../../web/dom.js";

const SVG = "http://www.w3.org/2000/svg";

const ICONS = {
  play: "M5 3l8 5-8 5z",
  pause: "M5.5 3v10M10.5 3v10",
  back: "M4 4v8M12 4L7 8l5 4z",
  forward: "M12 4v8M4 4l5 4-5 4z",
  loop: "M3 8V7a3 3 0 0 1 3-3h7l-2-2M13 8v1a3 3 0 0 1-3 3H3l2 2",
  undo: "M6 3L3 6l3 3M3 6h6.5a3.5 3.5 0 0 1 0 7H7",
  redo: "M10 3l3 3-3 3M13 6H6.5a3.5 3.5 0 0 0 0 7H9",
  zoomIn: "M8 3.5v9M3.5 8h9",
  zoomOut: "M3.5 8h9",
  fit: "M2 4v8M14 4v8M4.5 8h7M6.5 6l-2 2 2 2M9.5 6l2 2-2 2",
  snap: "M3 3v5a5 5 0 0 0 10 0V3h-3v5a2 2 0 0 1-4 0V3zM3 5.5h3M10 5.5h3",
  clock: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2zM8 5v3.5l2 1",
  lanes: "M2.5 4h11M2.5 8h11M2.5 12h11",
  more: "M8 3v1M8 7.5v1M8 12v1",
  help: "M5.5 6a2.5 2.5 0 1 1 3.5 2.3c-.7.3-1 .8-1 1.7M8 12.5v.5",
};

/** @param {keyof ICONS} name */
export function icon(name) {
  const picture = document.createElementNS(SVG, "svg");
  picture.setAttribute("viewBox", "0 0 16 16");
  picture.setAttribute("aria-hidden", "true");
  picture.appendChild(document.createElementNS(SVG, "path")).setAttribute("d", ICONS[name]);
  return picture;
}

/**
 * @param {string} label
 * @param {() => unknown} run
 * @param {Record<string, string>} attributes
 */
export const button = (label, run, attributes = {}) =>
  h("button", { type: "button", onclick: run, ...attributes }, label);

/**
 * @param {keyof ICONS} name
 * @param {string} label
 * @param {() => unknown} run
 */
export function iconButton(name, label, run, key = "") {
  const title = key ? `${label} (${key})` : label;
  const element = button("", run, { class: "icon-button", title, "aria-label": label });
  element.append(icon(name));
  return element;
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export const field = (label, control) => h("label", {}, h("span", {}, label), control);

/**
 * A text box that hands over its text on Enter or on leaving, and gives the keys back on Enter.
 * @param {(text: string) => void} onChange
 * @param {Record<string, string>} attributes
 */
export function textBox(onChange, attributes = {}) {
  const props = { type: "text", autocomplete: "off", spellcheck: false, ...attributes };
  const input = h("input", props);
  input.addEventListener("change", () => onChange(input.value));
  input.addEventListener("keydown", (event) => event.key === "Enter" && input.blur());
  return input;
}

/**
 * @param {HTMLElement} handle
 * @param {(press: PointerEvent) => (event: PointerEvent) => void} begin Gives the move handler.
 */
export function dragOn(handle, begin) {
  handle.addEventListener("pointerdown", (press) => {
    if (press.button) return;
    press.preventDefault();
    const onMove = begin(press);
    handle.setPointerCapture(press.pointerId);
    handle.addEventListener("pointermove", onMove);
    const stop = () => handle.removeEventListener("pointermove", onMove);
    handle.addEventListener("lostpointercapture", stop, { once: true });
  });
}

/**
 * Show a dialog, which leaves the page once it is closed.
 * @param {string} title
 * @param {...(Node | string)} content
 */
export function openDialog(title, ...content) {
  const dialog = h(
    "dialog",
    { class: "timeline-dialog", "aria-label": title },
    h("h2", {}, title),
    ...content,
  );
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** @param {string} colour */
export function swatch(colour) {
  const element = h("span", { class: "activity-swatch" });
  element.style.background = colour;
  return element;
}
