/** The forms of a trial's page that hold more than flat fields. */

import { ApiError, api, messageOf } from "../lib/api.js";
import { find, h, toast } from "../lib/dom.js";
import { formValues } from "../lib/forms.js";

/**
 * @param {string} attribute names the forms, and holds the address of each
 * @param {(form: HTMLFormElement) => object} more
 */
function patchOnSubmit(attribute, more) {
  for (const form of document.forms) {
    const address = form.getAttribute(attribute);
    if (!address) continue;
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      try {
        await api("PATCH", address, { ...formValues(form), ...more(form) });
        location.reload();
      } catch (error) {
        Object.assign(find("[role=alert]", form), { hidden: false, textContent: messageOf(error) });
      }
    });
  }
}

patchOnSubmit("data-stream", (form) => ({
  channels: [...form.querySelectorAll("tbody tr")].map((row) => {
    const controls = /** @type {HTMLInputElement[]} */ ([...row.querySelectorAll("[data-part]")]);
    return Object.fromEntries(controls.map((control) => [control.dataset.part, control.value]));
  }),
}));

patchOnSubmit("data-subject", (form) => {
  /** @type {string[]} */
  const lines = formValues(form).attributes.split("\n");
  const pairs = lines.filter((line) => line.trim()).map((line) => line.split(/[:=](.*)/, 2));
  return { attributes: Object.fromEntries(pairs.map(([key, value]) => [key.trim(), value ?? ""])) };
});

/**
 * Fetch it first, so that a refusal shows here and not as a page of JSON.
 * @param {HTMLFormElement} form
 */
async function downloadLabels(form) {
  const asked = Object.entries(formValues(form)).filter(([, value]) => value);
  const address = `${form.action}?${new URLSearchParams(asked)}`;
  const response = await fetch(address);
  if (!response.ok) throw new ApiError(response.status, await response.json());
  h("a", { href: address, download: "" }).click();
}

const exporter = document.forms.namedItem("export-labels");
exporter?.addEventListener("change", () => {
  find("[data-for-frames]", exporter).hidden = formValues(exporter).format !== "frames";
});
exporter?.addEventListener("submit", (event) => {
  event.preventDefault();
  downloadLabels(exporter).catch((error) => toast(messageOf(error), "error"));
});
