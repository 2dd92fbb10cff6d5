/** The upload page: choose files, send them, review what was understood, store it. */

import { api, messageOf } from "../web/api.js";
import { find, h, pageData, toast } from "../web/dom.js";
import { followJob } from "../web/jobs.js";
import { counted } from "../web/words.js";
import { dropped, picked } from "./choosing.js";
import { afterClick, redraw } from "./controls.js";
import { details } from "./details.js";
import { fileList, isSettled, needsAttention } from "./file-list.js";
import { needsLabelSource } from "./label-codes.js";
import { columnsOf, layoutView } from "./layout.js";
import { send } from "./sending.js";

/** @import {Chosen, Config, Correct, Item, Outline, Upload} from "./types.js" */

/** @type {Config} */
const config = pageData("upload-config");
const [start, layout, review, progress] = ["start", "layout", "review", "progress"].map((id) =>
  find(`#upload-${id}`),
);
const list = h("div", { class: "card upload-files" });
const panel = h("section", { class: "card stack tight upload-details", ariaLabel: "The file" });
review.append(list, panel);

/** @type {Upload | null} */
let upload = null;
/** @type {Outline | null} */
let outline = null;
let isBuilding = new URLSearchParams(location.search).has("layout");
let currentId = Number(new URLSearchParams(location.search).get("item")) || null;
let turn = Promise.resolve();

/**
 * Do one thing at a time, since the server takes no correction while it reads.
 * @param {() => Promise<unknown>} work
 */
function inTurn(work) {
  turn = turn
    .then(work)
    .then(undefined, (error) => {
      progress.hidden = true;
      draw(messageOf(error));
      // A field must not go on showing a change that was not made.
      return drawLayout();
    })
    .then(() => {});
}

/**
 * @param {string} text
 * @param {number} share
 * @param {() => void} cancel
 */
function showProgress(text, share, cancel) {
  progress.hidden = false;
  find("span", progress).textContent = text;
  find("progress", progress).setAttribute("value", String(share));
  find("button", progress).onclick = cancel;
}

function keepInAddress() {
  const query = {
    trial: config.trial,
    upload: upload?.id,
    item: upload && currentId,
    layout: upload && Number(isBuilding),
  };
  const pairs = Object.entries(query).filter(([, value]) => value);
  history.replaceState(null, "", `?${pairs.map((pair) => pair.join("=")).join("&")}`);
}

/** @param {Chosen[]} chosen */
async function begin(chosen) {
  if (!chosen.length) return toast("There are no files in that.", "error");
  const files = chosen.map(({ path, file }) => ({
    path,
    size: file.size,
    modified: file.lastModified,
  }));
  const address = `/api/v1/projects/${config.project}/uploads/`;
  /** @type {Upload} */
  const announced = await api("POST", address, { files, trial: config.trial });
  [upload, currentId, isBuilding] = [announced, null, false];
  keepInAddress();
  find("#upload-notices").replaceChildren();
  start.hidden = true;
  const stop = new AbortController();
  const megabytes = (/** @type {number} */ bytes) => (bytes / 1e6).toFixed(1);
  /** @type {Parameters<typeof send>[2]} */
  const onProgress = (sent, total, isBroken) => {
    const text = `${megabytes(sent)} of ${megabytes(total)} MB sent`;
    const note = isBroken ? ". The connection is broken; it goes on by itself." : "";
    if (!stop.signal.aborted) showProgress(text + note, sent / (total || 1), () => stop.abort());
  };
  try {
    addEventListener("beforeunload", (event) => event.preventDefault(), { signal: stop.signal });
    const sent = await send(announced, chosen, onProgress, stop.signal);
    stop.abort();
    await follow(sent);
  } catch (error) {
    if (!(error instanceof DOMException && error.name === "AbortError")) throw error;
    await discard();
  } finally {
    stop.abort();
  }
}

/**
 * Wait out the upload's job, and show where it stands.
 * @param {Upload} latest
 */
async function follow(latest) {
  upload = latest;
  while (upload?.job && (upload.state === "reading" || upload.state === "storing")) {
    /** @type {Upload} */
    const { id, job, state } = upload;
    const cancel = () => api("POST", `/api/v1/jobs/${job?.id}/cancel/`);
    const idle = state === "reading" ? "Reading" : "Storing";
    showProgress(idle, 0, cancel);
    await followJob(job?.id ?? 0, (now) => showProgress(now.message || idle, now.progress, cancel));
    upload = await api("GET", `/api/v1/uploads/${id}/`);
  }
  const isOpen = upload?.state === "review" && !config.trial;
  outline = isOpen ? await api("GET", `/api/v1/uploads/${upload?.id}/outline/`) : null;
  isBuilding ||= Boolean(outline?.recipe && (upload?.doubts.length || needsLabelSource(outline)));
  await drawLayout();
  progress.hidden = true;
  draw();
  const items = upload?.items ?? [];
  const current = items.find((item) => item.id === currentId);
  const first = items.find((item) => item.entry.use === "sensor") ?? items[0];
  if (first) await choose(current ?? items.find(needsAttention) ?? first);
}

/** @param {Item} item */
async function choose({ id }) {
  currentId = id;
  keepInAddress();
  drawList();
  const item = await api("GET", `/api/v1/upload-items/${id}/`);
  await afterClick();
  if (id === currentId) {
    if (panel.dataset.item !== String(id)) panel.replaceChildren();
    panel.dataset.item = String(id);
    redraw(panel, details(item, config, correct));
  }
}

/** @type {Correct} */
function correct(items, changesFor) {
  inTurn(async () => {
    const { entry } = upload?.items.find((item) => item.id === items[0].id) ?? items[0];
    const body = { items: items.map((item) => item.id), changes: changesFor(entry) };
    await follow(await api("PATCH", `/api/v1/uploads/${upload?.id}/items/`, body));
  });
}

/** @type {import("./layout.js").LayoutActions} */
const layoutActions = {
  ask: (method, body) => inTurn(() => askForRecipe(method, body)),
  edit: (change) =>
    inTurn(async () => {
      await requireLayoutAsShown();
      if (!outline?.recipe) return;
      const recipe = structuredClone(outline.recipe);
      change(recipe, outline);
      await askForRecipe("PUT", { recipe });
    }),
  toggle(isOpen) {
    isBuilding = isOpen;
    keepInAddress();
    inTurn(drawLayout);
  },
};

/**
 * @param {string} method
 * @param {object} [body]
 */
async function askForRecipe(method, body) {
  await follow(await api(method, `/api/v1/uploads/${upload?.id}/recipe/`, body));
}

/** A recipe is sent whole, so an edit of an old one would undo what another tab did since. */
async function requireLayoutAsShown() {
  if (!outline) return;
  const address = `/api/v1/uploads/${upload?.id}/`;
  /** @type {Outline} */
  const latest = await api("GET", `${address}outline/`);
  if (latest.recipe_text === outline.recipe_text) return;
  await follow(await api("GET", address));
  throw new Error("The layout was changed elsewhere. Check it as it stands, and try again.");
}

async function drawLayout() {
  const tables = outline && upload && isBuilding ? await columnsOf(outline, upload) : null;
  await afterClick();
  layout.hidden = !outline;
  if (outline && upload) redraw(layout, layoutView(outline, tables, upload, config, layoutActions));
}

async function discard() {
  await api("DELETE", `/api/v1/uploads/${upload?.id}/`);
  upload = null;
  keepInAddress();
  location.reload();
}

function drawList() {
  const onChoose = (/** @type {Item} */ item) =>
    choose(item).catch((error) => draw(messageOf(error)));
  redraw(
    list,
    fileList(upload?.items ?? [], outline?.trials ?? [], currentId, config, onChoose, correct),
  );
}

/** The doubts that made the server propose a recipe, or those that stand against its guess. */
function doubts() {
  return upload?.doubts.length ? upload.doubts : outline?.recipe ? [] : (outline?.questions ?? []);
}

function doubtNotice() {
  const reasons = h(
    "ul",
    { class: "findings" },
    doubts().map((text) => h("li", null, text)),
  );
  if (!outline?.recipe) {
    return [
      "warning",
      h("strong", null, "This guess may be wrong. Check it, or describe the layout."),
      reasons,
    ];
  }
  const text = "Check the layout below, which is proposed from all the files. ";
  return ["info", h("strong", null, text), "Going by each file alone was doubtful:", reasons];
}

/**
 * @param {Upload} upload
 * @returns {[string, ...import("../web/dom.js").Child[]][]} each notice's tone and content
 */
function notices({ state, items, job, problems, files }) {
  const stuck = items.filter(needsAttention);
  const arrived = items.filter(isSettled);
  const trials = new Set(arrived.flatMap((item) => item.trial_ids)).size;
  const known = arrived.filter((item) => item.status === "duplicate").length;
  const all = [
    job?.error && ["error", job.error],
    ...problems.map((problem) => ["error", problem]),
    doubts().length && doubtNotice(),
    state === "receiving" &&
      !job?.error && [
        "info",
        `To go on from where this upload stopped, choose the same files again, such as ${files[0].path}.`,
      ],
    state !== "receiving" &&
      items.every((item) => item.entry.use === "skip") && [
        "warning",
        "No recordings or labels were found among these files.",
      ],
    arrived.length && [
      "ok",
      `Stored: ${counted(arrived.length, "file")} in ${counted(trials, "trial")}.`,
      known > 0 && ` ${known} of the files had come before, and made no duplicates.`,
    ],
    stuck.length &&
      !(isBuilding && stuck.every((item) => item.question?.option === "rate_hz")) && [
        "warning",
        `${counted(stuck.length, "file")} cannot be stored yet. `,
        items.some((item) => item.status === "ready") && "The others can. ",
        h("button", { class: "small", onclick: () => choose(stuck[0]) }, "Show the first"),
      ],
  ];
  return /** @type {any} */ (all.filter(Boolean));
}

/** @param {Upload} upload */
function actions({ id, state, items }) {
  const [only, ...more] = new Set(items.flatMap((item) => item.trial_ids));
  const stored = only && !more.length ? `/trials/${only}/` : `/projects/${config.project}/`;
  const open = h(
    "a",
    { class: "button", href: stored },
    more.length ? "See the trials" : "Open the trial",
  );
  if (state === "done") {
    open.classList.add("primary");
    return [h("a", { class: "button", href: location.pathname }, "Upload more"), only ? open : ""];
  }
  const pending = items.filter((item) => !isSettled(item) && item.entry.use !== "skip");
  const ready = pending.filter((item) => item.status === "ready").length;
  const confirmed = doubts().length > 0;
  const store = async () => {
    await requireLayoutAsShown();
    await follow(await api("POST", `/api/v1/uploads/${id}/store/`, { confirmed }));
  };
  const verb = confirmed ? "Confirm and store" : "Store";
  const text = ready ? `${verb} ${counted(ready, "file")}` : "Try again";
  const isAsked = pending.every((item) => item.status === "question");
  const waits = isAsked || Boolean(outline && needsLabelSource(outline));
  const title = waits ? "Answer the question first." : null;
  const storing = { class: "primary", disabled: waits, title, onclick: () => inTurn(store) };
  return [
    only ? open : "",
    h("button", { onclick: () => inTurn(discard) }, only ? "Discard the rest" : "Discard"),
    pending.length ? h("button", storing, waits ? "Store" : text) : "",
  ];
}

/** @param {string} [problem] */
function draw(problem) {
  start.hidden = Boolean(upload && upload.state !== "receiving");
  review.hidden = !upload?.items.length;
  const shown = upload ? notices(upload) : [];
  if (problem) shown.unshift(["error", problem]);
  find("#upload-notices").replaceChildren(
    ...shown.map(([tone, ...content]) => h("div", { class: `notice ${tone}` }, content)),
  );
  find("#upload-actions").replaceChildren(...(upload ? actions(upload) : []));
}

for (const button of document.querySelectorAll("[data-choose]")) {
  /** @type {HTMLInputElement} */
  const input = find(`#${button.getAttribute("data-choose")}`);
  button.addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    const chosen = input.files ? picked(input.files) : [];
    input.value = "";
    inTurn(() => begin(chosen));
  });
}
for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
  document.addEventListener(type, (event) => {
    event.preventDefault();
    find("#drop-zone").classList.toggle("over", type === "dragover");
    if (type !== "drop" || !event.dataTransfer || start.hidden) return;
    const chosen = dropped(event.dataTransfer);
    inTurn(async () => begin(await chosen));
  });
}
if (config.upload)
  inTurn(async () => follow(await api("GET", `/api/v1/uploads/${config.upload}/`)));
