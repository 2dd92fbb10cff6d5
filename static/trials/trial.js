/** The forms of a trial's page that do more than send their fields. */

import { ApiError, api, messageOf } from "../web/api.js";
import { find, h, toast } from "../web/dom.js";
import { formValues } from "../web/forms.js";

/** @param {HTMLFormElement} form */
async function saveStream(form) {
  const channels = [...form.querySelectorAll("tbody tr")].map((row) => {
    const controls = /** @type {HTMLInputElement[]} */ ([...row.querySelectorAll("[data-part]")]);
    return Object.fromEntries(controls.map((control) => [control.dataset.part, control.value]));
  });
  try {
    await api("PATCH", form.dataset.stream ?? "", { ...formValues(form), channels });
    location.reload();
  } catch (error) {
    Object.assign(find("[role=alert]", form), { hidden: false, textContent: messageOf(error) });
  }
}

for (const form of [...document.forms].filter(({ dataset }) => dataset.stream)) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    saveStream(form);
  });
}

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
  find("[data-for-label-studio]").hidden = formValues(exporter).format !== "label-studio";
});
exporter?.addEventListener("submit", (event) => {
  event.preventDefault();
  downloadLabels(exporter).catch((error) => toast(messageOf(error), "error"));
});
