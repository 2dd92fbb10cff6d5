/** Behaviour that any template can ask for with a data attribute. */

import { api, messageOf } from "./api.js";
import { find, toast } from "./dom.js";
import { submitToApi } from "./forms.js";
import { showProgress } from "./jobs.js";

/** @type {Record<string, (value: string, element: Element) => unknown>} */
const ON_CLICK = {
  "data-open": (selector) => /** @type {HTMLDialogElement} */ (find(selector)).showModal(),
  "data-close": (_, element) => element.closest("dialog")?.close(),
  "data-cancel-job": (id) => api("POST", `/api/v1/jobs/${id}/cancel/`),
  "data-copy": async (selector) => {
    const source = find(selector);
    getSelection()?.selectAllChildren(source);
    // Browsers offer no clipboard over plain HTTP on a network.
    if (!navigator.clipboard) return toast("Selected. Press Ctrl+C to copy.");
    await navigator.clipboard.writeText(source.textContent ?? "");
    toast("Copied", "ok");
  },
  "data-check-all": (name, element) => {
    for (const box of document.getElementsByName(name)) {
      Object.assign(box, { checked: /** @type {HTMLInputElement} */ (element).checked });
    }
  },
};

/** @param {Element} part Filled with HTML that the server takes long to make. */
async function load(part) {
  const address = part.getAttribute("data-load") ?? "";
  const reply = await fetch(address, { redirect: "error" }).catch(() => null);
  if (reply?.ok) part.innerHTML = await reply.text();
  else part.textContent = "This could not be loaded. Reload the page.";
}

/** @param {Node | null} [except] */
function closeMenus(except = null) {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(except)) menu.removeAttribute("open");
  }
}

document.addEventListener("click", async ({ target }) => {
  if (!(target instanceof Element)) return;
  closeMenus(target);
  for (const [attribute, act] of Object.entries(ON_CLICK)) {
    const element = target.closest(`[${attribute}]`);
    try {
      if (element) await act(element.getAttribute(attribute) ?? "", element);
    } catch (error) {
      toast(messageOf(error), "error");
    }
  }
});
document.addEventListener("keydown", ({ key }) => key === "Escape" && closeMenus());
document.addEventListener("submit", submitToApi);
document.addEventListener("change", ({ target }) => {
  if (target instanceof Element && target.closest("[data-submit-on-change]")) {
    /** @type {HTMLInputElement} */ (target).form?.requestSubmit();
  }
});

for (const element of document.querySelectorAll("[data-job]")) {
  showProgress(/** @type {HTMLElement} */ (element));
}

for (const part of document.querySelectorAll("[data-load]")) load(part);
