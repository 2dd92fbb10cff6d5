/** Tuning a result. The address holds the goal, and any settings that were moved by hand. */

import { fetchBuilt, stateOf } from "../jobs/builds.js";
import { drawFigures, dropFigures } from "../results/charts.js";
import { api, messageOf } from "../web/api.js";
import { find, pageData, toast } from "../web/dom.js";
import { formValues } from "../web/forms.js";
import { changed, fromLabels, settingOf, shown } from "./settings.js";

/** @import {Settings} from "./settings.js" */

/** @type {{stops: Record<string, number[]>, untuned: Settings}} */
const config = pageData("config");
/** @type {HTMLFormElement} */
const goalForm = find("#goal");
/** @type {HTMLFieldSetElement} */
const sliders = find("#sliders");
/** @type {HTMLSelectElement} */
const activity = find("#activity");
/** @type {HTMLInputElement | null} */
const decode = document.querySelector("#decode");
/** @type {HTMLButtonElement | null} */
const keep = document.querySelector("#keep");
const [outcome, curve, status] = [find("#outcome"), find("#curve"), find("#status")];
const opened = new URLSearchParams(location.search);

let settings = config.untuned;
let isByHand = false;
/** The goal as it was last submitted. @type {Record<string, any>} */
let goal = {};
let curveOf = document.querySelector(".pointed-to input:enabled")?.id ?? "switch_cost_s";

/** @returns {Record<string, any>} */
const request = () => (isByHand ? { ...goal, settings } : goal);

/** @param {Record<string, any>} values */
function queryOf(values) {
  const texts = Object.entries(values)
    .filter(([, value]) => value !== "")
    .map(([name, value]) => [name, typeof value === "object" ? JSON.stringify(value) : value]);
  return new URLSearchParams(texts).toString();
}

/**
 * Fill a part of the page with one request at a time, and skip those that a newer one overtook.
 * @param {HTMLElement} part
 * @param {() => Record<string, any>} asked
 * @param {(html: string, isNewest: boolean) => void} show
 */
function loader(part, asked, show) {
  let [isLoading, isOvertaken] = [false, false];
  return async function load() {
    isOvertaken = isLoading;
    if (isLoading) return;
    isLoading = true;
    try {
      const response = await fetchBuilt(
        `${part.dataset.url}?${queryOf(asked())}`,
        undefined,
        showJob,
      );
      const html = await response.text();
      if (!response.ok || response.redirected) throw new Error(await problemWith(asked()));
      show(html, !isOvertaken);
    } catch (error) {
      const isOffline = error instanceof TypeError;
      fail(isOffline ? "The server cannot be reached." : messageOf(error));
    }
    isLoading = false;
    if (isOvertaken) await load();
  };
}

/**
 * The API puts into words what a page's part answers with a whole page.
 * @param {Record<string, any>} asked
 */
function problemWith(asked) {
  const url = `${sliders.dataset.apiUrl}?${queryOf(asked)}`;
  return api("GET", url).then(() => "Try again.", messageOf);
}

/**
 * @param {string} text
 * @param {boolean} [isError]
 */
function say(text, isError = false) {
  status.hidden = !text;
  status.classList.toggle("error", isError);
  find("span", status).textContent = text;
  find("progress", status).removeAttribute("value");
  find("progress", status).hidden = isError;
  find(".outcomes").ariaBusy = String(Boolean(text) && !isError);
  sliders.disabled = Boolean(text) && !isError;
}

/** @param {import("../web/jobs.js").Job} job */
function showJob(job) {
  say(`${stateOf(job)}…`);
  if (job.progress) find("progress", status).setAttribute("value", String(job.progress));
}

/** Figures of other settings must not stay on show. @param {string} text */
function fail(text) {
  say(text, true);
  outcome.replaceChildren();
  curve.hidden = true;
  if (keep) keep.disabled = true;
}

const loadCurve = loader(
  curve,
  () => ({ ...goal, settings, curve: curveOf, curve_activity: activity.value }),
  (html) => {
    dropFigures(curve);
    curve.innerHTML = html;
    curve.hidden = !outcome.firstChild;
    drawFigures(curve);
  },
);

const loadOutcome = loader(outcome, request, (html, isNewest) => {
  outcome.innerHTML = html;
  if (!isNewest) return;
  say("");
  if (keep) keep.disabled = !outcome.querySelector("[data-changed]");
  if (isByHand) return;
  settings = pageData("settings");
  showSettings();
  loadCurve();
});

/** @param {string} remedy */
function stopsOf(remedy) {
  const stops = new Set([...config.stops[remedy], settingOf(settings, remedy, activity.value)]);
  return [...stops].sort((a, b) => a - b);
}

/** Each slider's stops, which stay as they are while it is dragged. */
const stopsByRemedy = new Map();

/** @param {string} [dragged] */
function showSettings(dragged) {
  if (decode) decode.checked = settings.source === "probabilities";
  for (const remedy of Object.keys(config.stops)) {
    /** @type {HTMLInputElement} */
    const input = find(`#${remedy}`);
    const [row, value] = [
      input.parentElement ?? input,
      settingOf(settings, remedy, activity.value),
    ];
    if (remedy !== dragged) stopsByRemedy.set(remedy, stopsOf(remedy));
    input.max = String(stopsByRemedy.get(remedy).length - 1);
    input.value = String(stopsByRemedy.get(remedy).indexOf(value));
    input.ariaValueText = find("output", row).textContent = shown(remedy, value);
    const others = Object.values(settings.activities).filter((own) => remedy in own).length;
    find("[data-own]", row).textContent = others && !activity.value ? `${others} by activity` : "";
  }
}

/**
 * @param {Settings} next
 * @param {string} [dragged]
 */
function move(next, dragged) {
  [settings, isByHand] = [next, true];
  if (keep) keep.disabled = true;
  showSettings(dragged);
  loadOutcome();
  if (!dragged) settle();
}

function settle() {
  history.replaceState(null, "", `?${queryOf(request())}`);
  if (isByHand) loadCurve();
}

function search() {
  [goal, isByHand] = [formValues(goalForm), false];
  if (keep) keep.disabled = true;
  say("Trying settings on some subjects, and checking them on the others…");
  settle();
  loadOutcome();
}

/** @param {string} name */
const field = (name) => /** @type {HTMLInputElement | null} */ (goalForm.elements.namedItem(name));

/** @returns {boolean} Whether the goal has fields of its own. */
function showGoal() {
  let hasFields = false;
  for (const fields of goalForm.querySelectorAll("fieldset")) {
    fields.hidden = fields.disabled = fields.dataset.goal !== field("goal")?.value;
    hasFields ||= !fields.hidden;
    for (const control of fields.querySelectorAll("input, select")) {
      control.toggleAttribute("disabled", fields.disabled);
    }
  }
  return hasFields;
}

/** @param {string} name */
function openedJson(name) {
  try {
    return JSON.parse(opened.get(name) ?? "null");
  } catch {
    return null;
  }
}

field("goal")?.addEventListener("change", () => showGoal() || search());
goalForm.addEventListener("submit", (event) => {
  event.preventDefault();
  search();
});
for (const remedy of Object.keys(config.stops)) {
  /** @type {HTMLInputElement} */
  const input = find(`#${remedy}`);
  input.addEventListener("input", () => {
    curveOf = remedy;
    const value = stopsByRemedy.get(remedy)[input.valueAsNumber];
    move(changed(settings, remedy, activity.value, value), remedy);
  });
  input.addEventListener("change", settle);
}
activity.addEventListener("change", () => {
  showSettings();
  loadCurve();
});
decode?.addEventListener("change", () => {
  move(decode.checked ? { ...settings, source: "probabilities" } : fromLabels(settings));
});
find("#reset").addEventListener("click", () => move(config.untuned));
curve.addEventListener("pick", (event) => {
  const value = Number(/** @type {CustomEvent} */ (event).detail);
  move(changed(settings, curveOf, activity.value, value));
});
keep?.addEventListener("click", async () => {
  keep.disabled = true;
  try {
    location.assign((await api("POST", sliders.dataset.apiUrl ?? "", request())).url);
  } catch (error) {
    toast(messageOf(error), "error");
    keep.disabled = false;
  }
});

const costs = Object.entries(openedJson("costs") ?? {}).map(([kind, n]) => [`costs.${kind}`, n]);
for (const [name, value] of [...opened, ...costs]) {
  const control = field(name);
  if (control) control.value = value;
}
showGoal();
showSettings();
if (openedJson("settings")) {
  goal = formValues(goalForm);
  move({ ...config.untuned, ...openedJson("settings") });
} else search();
