/** Fetching a part of a page anew. */

import { fetchBuilt } from "../jobs/builds.js";
import { messageOf } from "../web/api.js";
import { h } from "../web/dom.js";

/**
 * It takes the place of the old numbers, which would seem to belong to the new choice.
 * @param {unknown} error
 * @param {() => void} retry
 */
export function failureNotice(error, retry) {
  return h(
    "div",
    { class: "notice error row failure", role: "alert" },
    h("span", { class: "grow" }, `This could not be loaded: ${messageOf(error)}`),
    h("button", { class: "small", onclick: retry }, "Try again"),
  );
}

/**
 * @param {string} address
 * @param {AbortSignal} signal
 * @returns {Promise<DocumentFragment>}
 */
export async function fetchPart(address, signal) {
  const response = await fetchBuilt(address, signal);
  const isRefused = response.redirected || (!response.ok && response.status < 500);
  // The whole page can say what is wrong, or ask to sign in again.
  if (isRefused) location.reload();
  if (isRefused || !response.ok) throw new Error(`The server answered ${response.status}.`);
  const fresh = document.createElement("template");
  fresh.innerHTML = await response.text();
  return fresh.content;
}
