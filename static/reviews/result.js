/** Comments and verdicts on the page of a result. */

import { Threads } from "../comments/threads.js";
import { find, pageData } from "../web/dom.js";
import { Verdicts } from "./verdicts.js";

/** @type {{threads: import("../comments/threads.js").Config, verdictsUrl: string}} */
const config = pageData("review");
const describe = (/** @type {import("../comments/threads.js").Anchor} */ { place }) =>
  place || "The whole experiment";
const everything = new Threads(config.threads, { anchor: () => ({}), describe });
const verdicts = new Verdicts(config.verdictsUrl, config.threads, find("#tally"));

async function showCellComments() {
  const box = document.querySelector("details[data-cell-comments]:not(:has(.stack))");
  if (!(box instanceof HTMLDetailsElement)) return;
  const place = box.dataset.cellComments;
  const threads = new Threads(config.threads, {
    anchor: () => ({ place }),
    describe,
    shows: (thread) => thread.place === place,
    changed: () => everything.load(),
    loaded: (shown) => {
      find("summary", box).textContent = `Comments on this list (${shown.length})`;
      box.open ||= shown.some(({ id }) => id === everything.linkedId);
    },
  });
  box.append(threads.element);
  await threads.load();
}

document.addEventListener("partloaded", () => {
  verdicts.showButtons();
  showCellComments();
});
find("#discussion").append(everything.element);
await Promise.all([everything.load(), verdicts.refresh(), showCellComments()]);
if (!document.querySelector("[data-cell-comments][open]"))
  everything.highlight(everything.linkedId);
