/** Verdict buttons under each listed error, and their tally. */

import { api, messageOf } from "../web/api.js";
import { h, toast } from "../web/dom.js";

/**
 * @typedef {{trial: number, start: number, end: number, verdict: string | null, author?: string}} Verdict
 * @typedef {{verdict: string, title: string, count: number, seconds: number}} Sum
 * @typedef {{tally: Sum[], verdicts: Verdict[]}} Reply
 */

const US_PER_S = 1e6;

export class Verdicts {
  /** @type {Reply} */
  known = { tally: [], verdicts: [] };

  /**
   * @param {string} url
   * @param {boolean} writes
   * @param {HTMLElement} tally
   */
  constructor(url, writes, tally) {
    this.url = url;
    this.writes = writes;
    this.tally = tally;
  }

  /** @param {Verdict} [verdict] one to save first */
  async refresh(verdict) {
    try {
      this.known = await api(verdict ? "POST" : "GET", this.url, verdict);
    } catch (error) {
      toast(messageOf(error), "error");
    }
    const tile = (/** @type {Sum} */ { title, count, seconds }) =>
      h("div", { class: "stat" }, h("strong", null, count), `${title}, ${seconds.toFixed(1)} s`);
    this.tally.replaceChildren(...this.known.tally.map(tile));
    this.showButtons();
  }

  showButtons() {
    for (const group of document.querySelectorAll("[data-error]")) {
      const [trial, startUs, endUs] = (group.getAttribute("data-error") ?? "")
        .split(" ")
        .map(Number);
      const error = { trial, start: startUs / US_PER_S, end: endUs / US_PER_S };
      const given = this.known.verdicts.find(
        (each) => each.trial === trial && each.start === error.start && each.end === error.end,
      );
      for (const [index, { verdict, title }] of this.known.tally.entries()) {
        // Buttons are kept, so that the focus stays on the one that was pressed.
        const button =
          group.children[index] ?? group.appendChild(h("button", { class: "small" }, title));
        const isGiven = given?.verdict === verdict;
        Object.assign(button, {
          disabled: !this.writes,
          ariaPressed: String(isGiven),
          title: isGiven ? `Said ${given?.author}` : "",
          onclick: () => this.refresh({ ...error, verdict: isGiven ? null : verdict }),
        });
      }
    }
  }
}
