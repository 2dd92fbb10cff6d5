/** The comment threads of one trial or experiment. */

import { api, messageOf } from "../web/api.js";
import { h, toast } from "../web/dom.js";
import { composer } from "./composer.js";

/**
 * @typedef {{id: number, author: string, username: string, text: string, created_at: string}} Comment
 * @typedef {{start?: number | null, end?: number | null, place?: string}} Anchor
 * @typedef {Anchor & {id: number, link: string, resolved: boolean, comments: Comment[]}} Thread
 * @typedef {{url: string, target: Record<string, any>, me: string, people: string[], writes: boolean, moderates: boolean}} Config
 *
 * @typedef {object} Host The page that shows the threads.
 * @property {() => Anchor} anchor what a new thread would be about
 * @property {(anchor: Anchor) => string} describe
 * @property {() => URL} [address] what its link would reopen; by default the page's address
 * @property {(thread: Thread) => boolean} [shows]
 * @property {(threads: Thread[]) => void} [loaded]
 * @property {() => void} [changed]
 */

/** @param {Date} date The first formatter is slow to make, so none is made as the page starts. */
const when = (date) => date.toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** @param {HTMLFormElement} form */
const draftIn = (form) => form.querySelector("textarea")?.value.trim();

export class Threads {
  /** @type {Map<number, HTMLFormElement>} By thread. They outlive a redraw, with what is typed. */
  #replies = new Map();

  /**
   * @param {Config} config
   * @param {Host} host
   */
  constructor(config, host) {
    this.config = config;
    this.host = host;
    this.linkedId = Number(new URLSearchParams(location.search).get("thread"));
    this.list = h("div", { class: "stack tight" });
    this.about = h("small");
    const form = composer({
      label: "Write a comment. @name tells a member.",
      action: "Comment",
      people: config.people,
      send: (text) => this.start(text),
    });
    this.element = h(
      "div",
      { class: "stack tight" },
      config.writes && [this.about, form],
      this.list,
    );
    this.showAnchor();
  }

  showAnchor() {
    this.about.textContent = `On: ${this.host.describe(this.host.anchor())}`;
  }

  async load() {
    /** @type {Thread[]} */
    const all = await api("GET", `${this.config.url}?${new URLSearchParams(this.config.target)}`);
    const threads = all.filter(this.host.shows ?? (() => true));
    const openFirst = threads.toSorted((a, b) => Number(a.resolved) - Number(b.resolved));
    const focused = document.activeElement;
    this.list.replaceChildren(...openFirst.map((thread) => this.draw(thread)));
    for (const [id, form] of this.#replies) {
      if (!draftIn(form) || threads.some((thread) => thread.id === id)) continue;
      const lost = h("small", null, "This thread has been deleted. Your reply was not sent:");
      this.list.prepend(h("div", { class: "thread" }, lost, form));
    }
    if (focused instanceof HTMLElement && this.list.contains(focused)) focused.focus();
    if (!threads.length) this.list.append(h("p", { class: "muted" }, "No comments yet."));
    this.host.loaded?.(threads);
  }

  /** It follows a change that was saved, which must not look failed and be sent again. */
  async reload() {
    await this.load().catch((error) => toast(messageOf(error), "error"));
    this.host.changed?.();
  }

  /** @param {number} id */
  highlight(id) {
    this.linkedId = id;
    for (const card of this.list.querySelectorAll(".thread")) {
      const isLinked = card.classList.toggle(
        "linked",
        card.getAttribute("data-thread") === String(id),
      );
      if (isLinked) card.scrollIntoView({ block: "nearest" });
    }
  }

  /** @param {string} text */
  async start(text) {
    const { pathname, search } = this.host.address?.() ?? location;
    await api("POST", this.config.url, {
      ...this.config.target,
      ...this.host.anchor(),
      text,
      view: pathname + search,
    });
    await this.reload();
  }

  /**
   * @param {string} label
   * @param {() => Promise<unknown>} change
   */
  action(label, change) {
    const onclick = () =>
      change().then(
        () => this.reload(),
        (error) => toast(messageOf(error), "error"),
      );
    return h("button", { type: "button", class: "small quiet", onclick }, label);
  }

  /** @param {Thread} thread */
  draw(thread) {
    const url = `/api/v1/threads/${thread.id}/`;
    const { writes, moderates } = this.config;
    const toggle = () => api("PATCH", url, { resolved: !thread.resolved });
    const remove = async () =>
      confirm("Delete this thread, with everyone's comments?") && api("DELETE", url);
    const reply = this.#replyForm(thread.id);
    const card = h(
      "article",
      { "data-thread": thread.id, class: "thread" },
      h(
        "div",
        { class: "row" },
        h("a", { class: "grow", href: thread.link }, this.host.describe(thread)),
        thread.resolved && h("span", { class: "badge ok" }, "Resolved"),
        writes && this.action(thread.resolved ? "Reopen" : "Resolve", toggle),
        moderates && thread.comments.length > 1 && this.action("Delete thread", remove),
      ),
      thread.comments.map((comment) => this.drawComment(comment)),
      writes && (!thread.resolved || Boolean(draftIn(reply))) && reply,
    );
    card.classList.toggle("resolved", thread.resolved);
    card.classList.toggle("linked", thread.id === this.linkedId);
    return card;
  }

  /** @param {number} id */
  #replyForm(id) {
    const send = (/** @type {string} */ text) =>
      api("POST", `/api/v1/threads/${id}/comments/`, { text }).then(() => this.reload());
    const { people } = this.config;
    const form =
      this.#replies.get(id) ?? composer({ label: "Reply", action: "Reply", people, send });
    this.#replies.set(id, form);
    return form;
  }

  /** @param {Comment} comment */
  drawComment(comment) {
    const { me, writes, moderates } = this.config;
    const remove = async () =>
      confirm("Delete this comment?") && api("DELETE", `/api/v1/comments/${comment.id}/`);
    const words = comment.text
      .split(/((?<!\w)@[\w.@+-]*\w)/)
      .map((part, index) => (index % 2 ? h("span", { class: "mention" }, part) : part));
    return h(
      "div",
      null,
      h("strong", null, comment.author),
      h("small", null, ` ${when(new Date(comment.created_at))} `),
      (moderates || (writes && comment.username === me)) && this.action("Delete", remove),
      h("p", { class: "written" }, words),
    );
  }
}
