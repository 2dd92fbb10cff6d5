/** A box to write a comment in, which completes @names. */

import { messageOf } from "../web/api.js";
import { h, toast } from "../web/dom.js";

/**
 * @param {object} options
 * @param {string} options.label
 * @param {string} options.action
 * @param {string[]} options.people user names that can be mentioned
 * @param {(text: string) => Promise<unknown>} options.send
 * @returns {HTMLFormElement}
 */
export function composer({ label, action, people, send }) {
  const box = h("textarea", { rows: 2, required: true, placeholder: label, ariaLabel: label });
  const offers = h("div", { class: "row" });
  const button = h("button", { class: "small" }, action);

  const offerNames = () => {
    const typed = box.value.slice(0, box.selectionStart).match(/(?:^|\s)@(\S*)$/)?.[1];
    const fits = (/** @type {string} */ name) =>
      typed !== undefined && name.toLowerCase().startsWith(typed.toLowerCase());
    const complete = (/** @type {string} */ name) => {
      const cursor = box.selectionStart;
      box.setRangeText(`${name} `, cursor - (typed ?? "").length, cursor, "end");
      box.focus();
      offers.replaceChildren();
    };
    const offer = (/** @type {string} */ name) =>
      h(
        "button",
        { type: "button", class: "small quiet", onclick: () => complete(name) },
        `@${name}`,
      );
    offers.replaceChildren(...people.filter(fits).slice(0, 6).map(offer));
  };

  /** @param {SubmitEvent} event */
  const submit = async (event) => {
    event.preventDefault();
    // Ctrl+Enter submits a form even while its button is disabled.
    if (button.disabled) return;
    button.disabled = true;
    const text = box.value;
    try {
      await send(text);
      if (box.value.startsWith(text)) box.value = box.value.slice(text.length).trimStart();
    } catch (error) {
      toast(messageOf(error), "error");
    }
    button.disabled = false;
  };

  const footer = h("div", { class: "row" }, offers, h("span", { class: "grow" }), button);
  const form = h("form", { class: "composer stack tight", onsubmit: submit }, box, footer);
  box.addEventListener("input", offerNames);
  box.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
  });
  return form;
}
