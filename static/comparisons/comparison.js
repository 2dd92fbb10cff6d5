/** The comparison. Filters and switches change the URL, and the page follows it in place. */

import { buildDownloads } from "../jobs/builds.js";
import { drawFigures, dropFigures } from "../results/charts.js";
import { showFilters } from "../results/filters.js";
import { failureNotice, fetchPart } from "../results/parts.js";
import { find, pageData } from "../web/dom.js";

const main = find("main");
let loading = new AbortController();
let shownQuery = location.search;

async function followUrl() {
  shownQuery = location.search;
  refreshFilters();
  loading.abort();
  const request = new AbortController();
  loading = request;
  main.ariaBusy = "true";
  try {
    const fresh = await fetchPart(location.href, request.signal);
    dropFigures(main);
    for (const part of main.querySelectorAll("[data-part]")) {
      part.replaceChildren(...find(`#${part.id}`, fresh).childNodes);
    }
    drawFigures(main);
  } catch (error) {
    if (request.signal.aborted) return;
    dropFigures(main);
    // Their links hold the old filters too.
    for (const action of main.querySelectorAll("#actions > :is(a, details)")) action.remove();
    find("#standings").replaceChildren();
    find("#report").replaceChildren(failureNotice(error, followUrl));
  } finally {
    if (!request.signal.aborted) main.ariaBusy = null;
  }
}

/** @param {string} address */
function go(address) {
  history.pushState(null, "", address);
  return followUrl();
}

const refreshFilters = showFilters(find("#filters"), pageData("menus"), (changes) => {
  const search = new URLSearchParams(location.search);
  for (const [name, values] of Object.entries({ lost_page: [], won_page: [], ...changes })) {
    search.delete(name);
    for (const value of values) search.append(name, value);
  }
  go(`?${search}`);
});

main.addEventListener("click", async (event) => {
  const { target, ctrlKey, metaKey, shiftKey } = event;
  const link = target instanceof Element && target.closest("[data-in-place]");
  if (!(link instanceof HTMLAnchorElement) || ctrlKey || metaKey || shiftKey) return;
  event.preventDefault();
  const section = `#${link.closest("section")?.id}`;
  await go(link.href);
  const same =
    main.querySelector(`[data-in-place="${link.dataset.inPlace}"]`) ??
    main.querySelector(`${section} .section-pages a`);
  if (same instanceof HTMLElement) same.focus({ preventScroll: true });
});

main.addEventListener("pick", (event) => {
  const section = /** @type {Element} */ (event.target).closest("section");
  location.assign(`${section?.dataset.listUrl}${/** @type {CustomEvent} */ (event).detail}`);
});

addEventListener("popstate", () => location.search !== shownQuery && followUrl());

buildDownloads();
refreshFilters();
drawFigures();
