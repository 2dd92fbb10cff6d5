/** Verdict buttons under each listed error, and their tally. */

import { api, messageOf } from "../web/api.js";
import { h, toast } from "../web/dom.js";

/**
 * @typedef {{trial: number, start: number, end: number, verdict: string | null, author?: string, username?: string}} Verdict
 * @typedef {{verdict: string, title: string, count: number, seconds: number}} Sum
 * @typedef {{tally: Sum[], verdicts: Verdict[]}} Reply
 */

const US_PER_S = 1e6;

export class Verdicts {
  /** @type {Reply} */
  known = { tally: [], verdicts: [] };

  /**
   * @param {string} url
   * @param {{me: string, writes: boolean}} user
   * @param {HTMLElement} tally
   */
  constructor(url, { me, writes }, tally) {
    this.url = url;
    this.me = me;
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
      const given = this.known.verdicts.filter(
        (each) => each.trial === trial && each.start === error.start && each.end === error.end,
      );
      for (const [index, { verdict, title }] of this.known.tally.entries()) {
        // Buttons are kept, so that the focus stays on the one that was pressed.
        const button = group.children[index] ?? group.appendChild(h("button", { class: "small" }));
        const alike = given.filter((each) => each.verdict === verdict);
        const isMine = alike.some(({ username }) => username === this.me);
        const others = alike.length - Number(isMine);
        Object.assign(button, {
          disabled: !this.writes,
          textContent: others ? `${title} · ${alike.length}` : title,
          ariaPressed: String(isMine),
          title: alike.length ? `Said by ${alike.map(({ author }) => author).join(", ")}` : "",
          onclick: () => this.refresh({ ...error, verdict: isMine ? null : verdict }),
        });
      }
    }
  }
}
