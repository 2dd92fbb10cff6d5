/** The form that starts an experiment. It says what would happen as the choices are made. */

import { api, messageOf } from "../web/api.js";
import { find, h } from "../web/dom.js";
import { formValues } from "../web/forms.js";
import { counted } from "../web/words.js";
import { designOf, input } from "./design.js";
import { enablePicks } from "./trial-selection.js";

const PAUSE_MS = 300;

/** @type {HTMLFormElement} */
const form = find("#design");
const outlook = find("#outlook");
let pending = 0;
let checking = new AbortController();

/** @param {string} message */
function showProblem(message) {
  outlook.replaceChildren(h("p", { class: "notice error" }, message));
}

function stopChecking() {
  clearTimeout(pending);
  checking.abort();
  checking = new AbortController();
  outlook.ariaBusy = null;
}

async function check() {
  const { signal } = checking;
  try {
    const found = await api("POST", form.dataset.check ?? "", designOf(form), { signal });
    const sweep = found.runs > 1 ? `, at each of ${found.runs} points` : "";
    const plan = `${counted(found.folds, "fold")} will predict ${found.tested} of ${counted(found.trials, "trial")}${sweep}.`;
    /** @type {string[]} */
    const warnings = found.warnings;
    if (found.problem) showProblem(found.problem);
    else {
      const notices = warnings.map((warning) => h("p", { class: "notice warning" }, warning));
      outlook.replaceChildren(h("p", { class: "notice ok" }, plan), ...notices);
    }
  } catch (error) {
    if (signal.aborted) return;
    showProblem(messageOf(error));
  }
  outlook.ariaBusy = null;
}

function changed() {
  const chosen = formValues(form);
  for (const part of form.querySelectorAll("fieldset")) {
    const { forMethod = chosen.method, forProtocol = chosen.protocol } = part.dataset;
    part.hidden = part.disabled = forMethod !== chosen.method || forProtocol !== chosen.protocol;
  }
  find("#nested").hidden = !form.querySelector("fieldset:enabled [data-sweep]:not([hidden])");
  stopChecking();
  outlook.ariaBusy = "true";
  pending = setTimeout(check, PAUSE_MS);
}

/** @param {unknown} design */
async function start(design) {
  if (form.ariaBusy) return;
  stopChecking();
  form.ariaBusy = "true";
  try {
    location.assign((await api("POST", form.dataset.start ?? "", design)).url);
  } catch (error) {
    showProblem(messageOf(error));
    form.ariaBusy = null;
  }
}

/** @param {Element} field */
function enableSweep(field) {
  const button = find("button", field);
  button.addEventListener("click", () => {
    const [single, several] = [input("[data-value]", field), input("[data-sweep]", field)];
    [single.hidden, several.hidden] = [several.hidden, single.hidden];
    button.ariaPressed = String(!several.hidden);
    (several.hidden ? single : several).focus();
    changed();
  });
}

/**
 * @param {string} selector
 * @param {(text: string, name: string) => void} use
 */
function onFile(selector, use) {
  const chooser = input(selector, document);
  chooser.addEventListener("change", async () => {
    const [file] = chooser.files ?? [];
    if (file) use(await file.text(), file.name);
    chooser.value = "";
  });
}

for (const field of form.querySelectorAll("[data-parameter]")) enableSweep(field);
for (const field of form.querySelectorAll("[data-picks]")) enablePicks(field, changed);
onFile("#split-file", (text) => {
  input("[name=splits_csv]", form).value = text;
  changed();
});
onFile("#record-file", (text, name) => {
  try {
    const record = JSON.parse(text);
    if (!record.method) throw new Error();
    start(record);
  } catch {
    showProblem(`${name} is not a record. Choose the record.json of an experiment.`);
  }
});
form.addEventListener("input", ({ target }) => {
  // A half-typed pick would only be refused.
  if (!(target instanceof Element && target.closest(".launch, [data-picks]"))) changed();
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  start(designOf(form));
});
// Also on coming back, when the browser has restored the choices.
window.addEventListener("pageshow", () => {
  form.ariaBusy = null;
  changed();
});
changed();
