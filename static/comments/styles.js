import { h } from "../web/dom.js";

/** Load the threads' stylesheet into a page whose template does not know of it. */
export function addCommentStyles() {
  if (document.querySelector('link[href*="comments/comments.css"]')) return;
  const href = new URL("./comments.css", import.meta.url).pathname;
  document.head.append(h("link", { rel: "stylesheet", href }));
}
