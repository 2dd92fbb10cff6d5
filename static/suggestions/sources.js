/** Where suggestions come from: a model that is trained on request, or a search. */

import { Finder } from "../similar/finder.js";
import { Search } from "../similar/search.js";
import { Work } from "../timeline/job-progress.js";
import { Signal } from "../timeline/signal.js";
import { byStart } from "../timeline/spans.js";
import { openMenu } from "../timeline/view/menu.js";
import { api } from "../web/api.js";

/** @import {Job} from "../web/jobs.js" */
/** @import {TimelineApi} from "../timeline/api.js" */
/** @import {Config, Suggestion} from "./suggestions.js" */

/**
 * @typedef {object} Answer
 * @property {Job | null} job
 * @property {string[]} warnings
 * @property {Suggestion[]} suggestions
 * @property {Omit<Suggestion, "confidence">[]} without_confidence
 */

/** @param {Answer} answer */
function allOf({ suggestions, without_confidence }) {
  const bare = without_confidence.map((one) => ({ ...one, confidence: null }));
  return [...suggestions, ...bare].sort(byStart);
}

export class Sources {
  /** @type {{all: Suggestion[], warnings: string[]}} */
  model = { all: [], warnings: [] };
  /** @type {Search | undefined} */
  search;
  changed = new Signal();
  /** What the user asked for has come. */
  answered = new Signal();
  #sent = Promise.resolve();
  #timeline;
  #config;
  #work;
  #finder;
  #ask;

  /**
   * @param {TimelineApi} timeline
   * @param {Config} config
   */
  constructor(timeline, config) {
    this.#timeline = timeline;
    this.#config = config;
    this.#work = new Work(timeline);
    this.#finder = new Finder(timeline, (query) => this.#find(query));
    const choices = [
      { label: "Learn from the whole project", run: () => this.#train("project") },
      { label: "Learn from this trial alone", run: () => this.#train("trial") },
    ];
    this.#ask = timeline.addButton({
      label: "Suggest labels",
      title: "Train a model on what is labelled so far, and let it propose the rest",
      run: () => openMenu(this.#ask, [choices]),
    });
    timeline.toolbar.append(this.#work.element);
    timeline.on("labels", () => this.#rerank());
  }

  async load() {
    const { search } = this.#config;
    // Another tab may have ended the search.
    const ranking = search && api("GET", search).catch(() => null);
    const [, found] = await Promise.all([this.#loadModel(), ranking]);
    if (found) this.#open(new Search(this.#timeline, found));
  }

  /**
   * Show a change at once, so that the next key already meets it. Requests go out in order.
   * @param {() => Promise<unknown>} request
   */
  send(request) {
    this.#sent = this.#sent.then(async () => {
      const failed = (await this.#work.attempt(request())) === false;
      if (failed) await this.#work.attempt(this.#loadModel());
    });
    this.changed.emit();
    this.#rerank();
  }

  endSearch() {
    const { search } = this;
    this.#open(undefined);
    if (search) this.send(() => api("DELETE", search.url));
  }

  async #loadModel() {
    /** @type {Answer} */
    const answer = await api("GET", this.#config.url);
    const { job } = answer;
    this.model.all = allOf(answer);
    this.changed.emit();
    if (job && !job.ended_at) this.#follow(job);
  }

  /** @param {import("../similar/finder.js").Query} query */
  async #find(query) {
    await Promise.all([this.#timeline.saved(), this.#sent]);
    const ranking = await this.#work.attempt(api("POST", this.#config.searches, query));
    if (!ranking) return;
    this.#open(new Search(this.#timeline, ranking));
    this.answered.emit();
  }

  /** @param {Search | undefined} search */
  async #open(search) {
    this.search = search;
    this.#finder.example = search?.example;
    this.changed.emit();
    const job = search?.ranking.job;
    if (job && !job.ended_at && (await this.#work.follow(job))) this.#rerank();
  }

  async #rerank() {
    const { search } = this;
    if (!search) return;
    // Offline, the last order stands. A search that is gone was replaced in another tab.
    await search.rerank(this.#sent).catch((error) => {
      if (error.status === 404 && this.search === search) this.#open(undefined);
    });
    this.changed.emit();
  }

  /** @param {"trial" | "project"} learn_from */
  async #train(learn_from) {
    this.#ask.disabled = true;
    await Promise.all([this.#timeline.saved(), this.#sent]);
    const job = await this.#work.attempt(api("POST", this.#config.url, { learn_from }));
    this.#ask.disabled = false;
    if (job) await this.#follow(job);
  }

  /** @param {Job} job */
  async #follow(job) {
    this.#ask.disabled = true;
    const { search } = this;
    const done = await this.#work.follow(job);
    /** @type {Answer | false} */
    const answer = done && (await this.#work.attempt(api("GET", this.#config.url)));
    this.#ask.disabled = false;
    if (!answer) return;
    Object.assign(this.model, { all: allOf(answer), warnings: answer.warnings });
    if (search === this.search) this.endSearch();
    this.changed.emit();
    if (!this.search) this.answered.emit();
  }
}
