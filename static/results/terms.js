/** Show a term's card, which its `<template>` holds, on hover and on focus. */

const GAP_PX = 8;

const card = Object.assign(document.createElement("div"), {
  className: "term-card",
  id: "term-card",
  role: "tooltip",
  hidden: true,
});
document.body.append(card);

/** @type {Element | null} */
let shown = null;

/** @param {Element} term */
function place(term) {
  const { left, top, bottom } = term.getBoundingClientRect();
  const fitsBelow = bottom + card.offsetHeight + GAP_PX < innerHeight;
  card.style.top = `${fitsBelow ? bottom + GAP_PX : top - card.offsetHeight - GAP_PX}px`;
  card.style.left = `${Math.min(left, innerWidth - card.offsetWidth - 3 * GAP_PX)}px`;
}

/** @param {EventTarget | null} target */
function showFor(target) {
  const term = target instanceof Element ? target.closest(".term") : null;
  if (term === shown) return;
  shown?.removeAttribute("aria-describedby");
  shown = term;
  card.hidden = !term;
  if (!term) return;
  card.replaceChildren(term.querySelector("template")?.content.cloneNode(true) ?? "");
  term.setAttribute("aria-describedby", card.id);
  place(term);
}

document.addEventListener("pointerover", ({ target }) => showFor(target));
document.addEventListener("focusin", ({ target }) => showFor(target));
document.addEventListener("focusout", () => showFor(null));
document.addEventListener("keydown", ({ key }) => key === "Escape" && showFor(null));
document.addEventListener("scroll", () => shown && place(shown), { capture: true, passive: true });
