import { h } from "../web/dom.js";

/** Load the threads' stylesheet into a page whose template does not know of it. */
export function addCommentStyles() {
  const href = new URL("./comments.css", import.meta.url).pathname;
  if (document.querySelector(`link[href="${href}"]`)) return;
  document.head.append(h("link", { rel: "stylesheet", href }));
}
