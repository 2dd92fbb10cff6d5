/** Importing predictions. The files stay in the browser, and go with each check and the import. */

import { dropped, picked } from "../uploads/choosing.js";
import { api, messageOf } from "../web/api.js";
import { find, h, pageData } from "../web/dom.js";
import { formValues } from "../web/forms.js";
import { counted } from "../web/words.js";
import { reviewOf } from "./review.js";
import { tar } from "./tar.js";

/** @import {Chosen} from "../uploads/types.js" */
/** @import {Decisions, Reply} from "./review.js" */

/** @type {HTMLFormElement} */
const form = find("#import");
/** @type {HTMLButtonElement} */
const submit = find("#submit");
const [drop, review] = [find("#drop"), find("#review")];

/** @param {string} name */
const field = (name) => /** @type {HTMLInputElement} */ (form.elements.namedItem(name));

/** @type {Chosen[]} */
let chosen = [];
let asking = new AbortController();

/** @type {Decisions} */
const decisions = {
  get activities() {
    return pageData("activities")[field("tier").value] ?? [];
  },
  classes: new Map(),
  trials: new Map(),
  missingIsNull: false,
  assign(sources, trial) {
    for (const source of sources) {
      if (trial === undefined) decisions.trials.delete(source);
      else decisions.trials.set(source, trial);
    }
    check();
  },
  answer(option, value) {
    field(option).closest("details")?.setAttribute("open", "");
    if (value === undefined) return field(option).focus();
    field(option).value = value;
    check();
  },
};

/** @param {boolean} isDryRun */
function request(isDryRun) {
  const { parameters, thresholds, ...plain } = formValues(form);
  const body = new FormData();
  for (const [name, value] of Object.entries(plain)) if (value) body.append(name, value);
  if (!isDryRun) {
    for (const each of thresholds.split(/[\s,;]+/).filter(Boolean)) body.append("thresholds", each);
    body.append("parameters", JSON.stringify(parameters));
    body.append("classes", JSON.stringify(Object.fromEntries(decisions.classes)));
  }
  body.append("trials", JSON.stringify(Object.fromEntries(decisions.trials)));
  body.append("missing_is_null", String(decisions.missingIsNull));
  body.append("dry_run", String(isDryRun));
  const [{ path, file }] = chosen;
  if (chosen.length === 1 && path === file.name) body.append("files", file);
  else body.append("files", tar(chosen), "predictions.tar");
  return body;
}

/**
 * @param {string} text
 * @param {boolean} [isWorking]
 */
function say(text, isWorking = false) {
  find("#status small").textContent = text;
  find("#status progress").hidden = !isWorking;
  review.ariaBusy = String(isWorking);
}

/**
 * @param {boolean} isDryRun
 * @returns {Promise<Reply | null>} Null if it failed, or a newer request took over.
 */
async function send(isDryRun) {
  asking.abort();
  asking = new AbortController();
  const { signal } = asking;
  submit.disabled = true;
  form.querySelector("[role=alert]")?.remove();
  say(isDryRun ? "Reading the files…" : "Scoring…", true);
  try {
    return await api("POST", form.action, request(isDryRun), { signal });
  } catch (error) {
    if (signal.aborted) return null;
    say("");
    form.append(h("p", { class: "notice error", role: "alert" }, messageOf(error)));
    submit.disabled = isDryRun;
    return null;
  }
}

async function check() {
  const reply = chosen.length > 0 && (await send(true));
  if (!reply) return;
  review.replaceChildren(...reviewOf(reply, decisions));
  find("#thresholds").hidden = !reply.thresholds.length;
  field("thresholds").placeholder = reply.thresholds.join(", ");
  const matched = reply.matches.length;
  submit.disabled = reply.problems.length > 0 || !matched;
  if (reply.problems.length) say("Settle each problem, or leave its files out.");
  else
    say(matched ? `Ready to score ${counted(matched, "trial")}.` : "No file matches a trial yet.");
}

/** @param {Chosen[]} files */
function choose(files) {
  if (!files.length) return;
  chosen = files;
  decisions.trials.clear();
  decisions.classes.clear();
  field("column").value = "";
  drop.classList.add("filled");
  find("h2", drop).textContent = files.length > 1 ? counted(files.length, "file") : files[0].path;
  review.replaceChildren();
  check();
}

for (const button of drop.querySelectorAll("[data-choose]")) {
  /** @type {HTMLInputElement} */
  const input = find(button.getAttribute("data-choose") ?? "");
  button.addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    if (input.files) choose(picked(input.files));
    input.value = "";
  });
}

document.addEventListener("dragover", (event) => {
  event.preventDefault();
  drop.classList.add("over");
});
document.addEventListener("dragleave", () => drop.classList.remove("over"));
document.addEventListener("drop", async (event) => {
  event.preventDefault();
  drop.classList.remove("over");
  if (event.dataTransfer) choose(await dropped(event.dataTransfer));
});

find("#reading").addEventListener("change", check);
field("tier").addEventListener("change", () => decisions.classes.clear());

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const made = await send(false);
  if (made) location.assign(made.url);
});
