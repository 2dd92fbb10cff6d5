/** Importing predictions. The files are sent once, and jobs check and import them. */

import { OR_JOB, stateOf } from "../jobs/builds.js";
import { dropped, picked } from "../uploads/choosing.js";
import { sendChunks } from "../uploads/sending.js";
import { api, messageOf } from "../web/api.js";
import { find, h, pageData } from "../web/dom.js";
import { formValues } from "../web/forms.js";
import { followJob } from "../web/jobs.js";
import { counted } from "../web/words.js";
import { reviewOf } from "./review.js";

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
/** The upload of the chosen files, from the moment that it is announced. @type {number | null} */
let uploadId = null;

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

/**
 * Send what the server lacks of the chosen files, which after the first check is nothing.
 * @param {AbortSignal} signal
 */
async function sendFiles(signal) {
  const sending = chosen;
  const files = sending.map(({ path, file }) => ({
    path,
    size: file.size,
    modified: file.lastModified,
  }));
  const upload = await api("POST", form.dataset.uploads ?? "", { files, for_import: true });
  if (sending !== chosen) discard(upload.id);
  else uploadId = upload.id;
  signal.throwIfAborted();
  /** @type {Parameters<typeof sendChunks>[2]} */
  const onProgress = (sent, total, isBroken) => {
    const text = isBroken ? "The connection is broken; it goes on by itself." : "Sending…";
    if (sent < total && !signal.aborted) say(text, true, sent / total);
  };
  await sendChunks(upload, sending, onProgress, signal);
}

/** What is not discarded here, the server discards after some days. @param {number | null} id */
function discard(id) {
  if (id) api("DELETE", `/api/v1/uploads/${id}/`, undefined, { keepalive: true }).catch(() => {});
}

/**
 * @param {boolean} isDryRun
 * @param {AbortSignal} signal
 * @returns {Promise<Reply>}
 */
async function ask(isDryRun, signal) {
  await sendFiles(signal);
  signal.throwIfAborted();
  say(isDryRun ? "Reading the files…" : "Scoring…", true);
  const body = request(isDryRun);
  // The import goes on if the page is left, and discards the upload itself.
  if (!isDryRun) uploadId = null;
  const headers = { ...OR_JOB, "Idempotency-Key": `${Date.now()}-${Math.random()}` };
  for (;;) {
    const answer = await api("POST", form.action, body, { signal, headers });
    if ("matches" in answer) return answer;
    await followJob(answer.id, (job) => {
      if (!signal.aborted) say(`${stateOf(job)}…`, true, job.progress);
    });
  }
}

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
  body.append("upload", String(uploadId));
  return body;
}

/**
 * @param {string} text
 * @param {boolean} [isWorking]
 * @param {number} [share] of the work that is done, if known
 */
function say(text, isWorking = false, share = 0) {
  find("#status small").textContent = text;
  const bar = find("#status progress");
  bar.hidden = !isWorking;
  if (share) bar.setAttribute("value", String(share));
  else bar.removeAttribute("value");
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
  say("Sending…", true);
  try {
    return await ask(isDryRun, signal);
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

/** @type {(some: Chosen[], others: Chosen[]) => boolean} */
function isSame(some, others) {
  const [a, b] = [some, others].map((files) =>
    JSON.stringify(files.map(({ path, file }) => [path, file.size, file.lastModified])),
  );
  return a === b;
}

/** @param {Chosen[]} files */
function choose(files) {
  if (!files.length) return;
  if (!isSame(files, chosen)) {
    discard(uploadId);
    [chosen, uploadId] = [files, null];
  }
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
addEventListener("pagehide", () => discard(uploadId));
