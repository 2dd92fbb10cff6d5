import { h } from "../lib/dom.js";

/** Load the review stylesheet into a page whose template does not know of it. */
export function addReviewStyles() {
  const href = new URL("../../css/review.css", import.meta.url).pathname;
  if (document.querySelector(`link[href="${href}"]`)) return;
  document.head.append(h("link", { rel: "stylesheet", href }));
}
