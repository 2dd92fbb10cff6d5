/**
 * Forms that go to the API, so that a page can do nothing that a script cannot.
 *
 *   <form data-api="POST /api/v1/projects/" data-then="/projects/{id}/" data-confirm="Sure?">
 *
 * `data-then` is an address with fields of the answer in braces, or "stay"; without it the page
 * reloads. On staying, `data-done` is shown and each `[data-answer=FIELD]` is filled in. A
 * `[data-if-answered]` around one shows only while that field is not empty. A name
 * `a.b` nests, `a[]` collects a list, `data-json` marks a value that is not text, and
 * `data-pairs` one that is written as "name: value" lines.
 */

import { messageOf } from "./api.js";
import { h, toast } from "./dom.js";
import { apiAsking } from "./questions.js";

/**
 * @param {HTMLInputElement} control
 * @returns {unknown}
 */
function typedValue(control) {
  if (control.type === "checkbox" && !control.name.endsWith("[]")) return control.checked;
  if (control.type === "number" || "json" in control.dataset) {
    if (control.value === "") return null;
    return control.type === "number" ? control.valueAsNumber : JSON.parse(control.value);
  }
  if (!("pairs" in control.dataset)) return control.value;
  const lines = control.value.split("\n").filter((line) => line.trim());
  const pairs = lines.map((line) => line.split(/[:=](.*)/));
  return Object.fromEntries(pairs.map(([name, value = ""]) => [name.trim(), value.trim()]));
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} [submitter]
 * @returns {Record<string, any>}
 */
export function formValues(form, submitter = null) {
  /** @type {Record<string, any>} */
  const values = {};
  for (const control of /** @type {HTMLInputElement[]} */ ([...form.elements])) {
    if (!control.name || control.disabled) continue;
    if (control.type === "submit" && control !== submitter) continue;
    const [outer, ...inner] = control.name.replace(/\[\]$/, "").split(".");
    if (inner.length) values[outer] ??= {};
    const [holder, key] = inner.length ? [values[outer], inner.join(".")] : [values, outer];
    if (control.name.endsWith("[]")) {
      holder[key] ??= [];
      if (control.type !== "checkbox" || control.checked) holder[key].push(typedValue(control));
    } else if (control.type !== "radio" || control.checked) holder[key] = typedValue(control);
  }
  return values;
}

/**
 * @param {HTMLFormElement} form
 * @param {any} answer
 */
function goOn(form, answer) {
  const { then, done } = form.dataset;
  if (!then) return location.reload();
  if (then !== "stay") return location.assign(then.replace(/\{(\w+)\}/g, (_, key) => answer[key]));
  if (done) toast(done, "ok");
  for (const place of form.querySelectorAll("[data-answer]")) {
    place.textContent = answer[place.getAttribute("data-answer") ?? ""];
    const optional = place.closest("[data-if-answered]");
    if (optional) optional.toggleAttribute("hidden", !place.textContent);
    else place.closest("[hidden]")?.removeAttribute("hidden");
  }
  form.dispatchEvent(new CustomEvent("answered", { detail: answer, bubbles: true }));
}

/**
 * @param {HTMLFormElement} form
 * @param {string} message
 */
function showProblem(form, message) {
  if (!form.classList.contains("stack")) return toast(message, "error");
  form.append(h("p", { class: "notice error", role: "alert", "data-problem": "" }, message));
}

/** @param {SubmitEvent} event */
export async function submitToApi(event) {
  const form = event.target;
  if (!(form instanceof HTMLFormElement && form.dataset.api)) return;
  event.preventDefault();
  if (form.ariaBusy || (form.dataset.confirm && !confirm(form.dataset.confirm))) return;
  const [method, url] = form.dataset.api.split(" ");
  form.querySelector("[data-problem]")?.remove();
  form.ariaBusy = "true";
  try {
    const answer = await apiAsking(method, url, formValues(form, event.submitter));
    if (answer !== undefined) goOn(form, answer);
  } catch (error) {
    showProblem(form, messageOf(error));
  } finally {
    form.ariaBusy = null;
  }
}
