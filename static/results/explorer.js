/**
 * The explorer of one result. Each control changes the URL, and the parts that depend on what
 * changed are fetched again. A part sends a bubbling "partloaded" event once it is in place.
 */

import { buildDownloads } from "../jobs/builds.js";
import { find, pageData } from "../web/dom.js";
import { drawFigures, dropFigures } from "./charts.js";
import { showFilters } from "./filters.js";
import { failureNotice, fetchPart } from "./parts.js";

const report = find("#report");
const moments = find("#moments");
/** @type {{pick: string[], menus: import("./filters.js").Menu[]}} */
const config = pageData("explorer");
const listParameters = [...config.pick, "order", "offset"];

/** @type {WeakMap<Element, AbortController>} */
const loading = new WeakMap();
/** @type {HTMLElement | null} Where the focus returns when the list closes. */
let opener = null;
let shownQuery = location.search;

const query = () => new URLSearchParams(location.search);

/**
 * @param {HTMLElement} element
 * @param {string} part
 * @param {Record<string, string>} [more]
 * @returns {Promise<boolean>} False if a newer request took over.
 */
async function load(element, part, more = {}) {
  loading.get(element)?.abort();
  const request = new AbortController();
  loading.set(element, request);
  element.ariaBusy = "true";
  try {
    const search = new URLSearchParams([...query(), ...Object.entries(more)]);
    const fresh = await fetchPart(`${location.pathname}${part}/?${search}`, request.signal);
    const source = more.section ? find(".card", fresh) : fresh;
    dropFigures(element);
    element.replaceChildren(...source.childNodes);
    drawFigures(element);
    markPicked();
    carryQuery();
    element.dispatchEvent(new Event("partloaded", { bubbles: true }));
    return true;
  } catch (error) {
    if (request.signal.aborted) return false;
    dropFigures(element);
    element.replaceChildren(failureNotice(error, () => load(element, part, more)));
    return true;
  } finally {
    if (!request.signal.aborted) element.ariaBusy = null;
  }
}

/** @param {Record<string, string[]>} changes */
function changeUrl(changes) {
  const search = query();
  for (const [name, values] of Object.entries(changes)) {
    search.delete(name);
    for (const value of values) search.append(name, value);
  }
  history.pushState(null, "", `${location.pathname}${search.size ? "?" : ""}${search}`);
  followUrl();
}

function followUrl() {
  shownQuery = location.search;
  refreshFilters();
  carryQuery();
}

/** @param {string} selector */
const anchors = (selector) =>
  /** @type {HTMLAnchorElement[]} */ ([...document.querySelectorAll(selector)]);

/** Links keep the whole query, or the filters and switches alone, or the way back to here. */
function carryQuery() {
  /** @type {(kept: Iterable<string[]>, own?: string) => string} */
  const joined = (kept, own) => String(new URLSearchParams([...kept, ...new URLSearchParams(own)]));
  const view = [...query()].filter(([name]) => !listParameters.includes(name));
  for (const link of anchors("a[data-carry-query]")) {
    link.search = joined(query(), link.dataset.carryQuery);
  }
  for (const link of anchors("a[data-carry-view]"))
    link.search = joined(view, link.dataset.carryView);
  for (const link of anchors("a.moment")) {
    const own = new URLSearchParams(link.search);
    own.set("back", String(query()));
    link.search = String(own);
  }
}

/** @param {URLSearchParams} search */
const pickIn = (search) => config.pick.map((name) => search.get(name) ?? "").join("&");

function markPicked() {
  const picked = pickIn(query());
  for (const link of report.querySelectorAll(".heat a[data-pick]")) {
    const own = pickIn(new URLSearchParams(link.getAttribute("data-pick") ?? ""));
    link.classList.toggle("picked", own === picked);
  }
}

/**
 * The report narrows or widens as the list comes and goes. Keep what was clicked where it was.
 * @param {boolean} isOpen
 */
function setListOpen(isOpen) {
  const anchor = opener?.isConnected ? opener : document.body;
  const before = anchor.getBoundingClientRect().top;
  moments.hidden = !isOpen;
  scrollBy(0, anchor.getBoundingClientRect().top - before);
}

async function loadList() {
  if (!config.pick.some((name) => query().has(name))) {
    loading.get(moments)?.abort();
    markPicked();
    setListOpen(false);
  } else if (await load(moments, "list")) {
    setListOpen(true);
    moments.scrollTop = 0;
  }
}

/**
 * @param {string} pick A query; empty closes the list.
 * @param {HTMLElement | null} from
 */
async function showList(pick, from) {
  if (from && !moments.contains(from)) opener = from;
  const search = new URLSearchParams(pick);
  changeUrl(Object.fromEntries(listParameters.map((name) => [name, search.getAll(name)])));
  await loadList();
  (pick ? moments : opener)?.focus({ preventScroll: true });
}

/**
 * @param {string} choice One switch's parameter and value.
 * @param {HTMLElement} card
 */
async function choose(choice, card) {
  const [name, value] = choice.split("=");
  changeUrl({ [`${card.id}_page`]: [], [name]: [value] });
  if (!(await load(card, "report", { section: card.id }))) return;
  const same =
    card.querySelector(`[data-choice="${choice}"]`) ?? card.querySelector(".section-pages a");
  if (same instanceof HTMLElement) same.focus({ preventScroll: true });
}

function loadAll() {
  for (const card of report.children) loading.get(card)?.abort();
  load(report, "report");
  loadList();
}

const refreshFilters = showFilters(find("#filters"), config.menus, (changes) => {
  const pages = [...query().keys()].filter((name) => name.endsWith("_page"));
  changeUrl({ ...Object.fromEntries([...pages, "offset"].map((name) => [name, []])), ...changes });
  loadAll();
});

document.addEventListener("click", (event) => {
  if (!(event.target instanceof Element) || event.ctrlKey || event.metaKey || event.shiftKey)
    return;
  const control = event.target.closest("[data-pick], [data-choice], [data-close-list]");
  if (!(control instanceof HTMLElement)) return;
  event.preventDefault();
  const card = control.closest("#report > .card");
  const { choice, pick = "" } = control.dataset;
  if (choice && card instanceof HTMLElement) choose(choice, card);
  else showList(pick, control);
});

report.addEventListener("pick", (event) => {
  showList(/** @type {CustomEvent} */ (event).detail, /** @type {HTMLElement} */ (event.target));
});

report.addEventListener("moment", (event) => {
  const { trial, start, end } = /** @type {CustomEvent} */ (event).detail;
  const place = new URLSearchParams({ start, end, back: `${query()}#strips` });
  location.assign(`${location.pathname}trials/${trial}/?${place}`);
});

moments.addEventListener("keydown", (event) => {
  if (!(event.target instanceof Element) || event.target.closest("input, textarea, select")) return;
  if (event.key === "Escape") showList("", null);
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const links = /** @type {HTMLElement[]} */ ([...moments.querySelectorAll("a.moment")]);
  links[links.indexOf(/** @type {HTMLElement} */ (event.target)) + step]?.focus();
});

document.getElementById("rescore")?.addEventListener("answered", (event) => {
  location.assign(/** @type {CustomEvent} */ (event).detail.url + location.search);
});

addEventListener("popstate", () => {
  if (location.search === shownQuery) return;
  followUrl();
  loadAll();
});
// Coming back from the timeline, where labels may have been fixed.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

followUrl();
markPicked();
drawFigures();
buildDownloads();
