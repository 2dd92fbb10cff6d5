/** A search for the like of one example. The server ranks its hits; this keeps up with that. */

import { byStart, spanAt } from "../timeline/spans.js";
import { api } from "../web/api.js";

/** @import {Job} from "../web/jobs.js" */
/** @import {TimelineApi} from "../timeline/api.js" */
/** @import {Span} from "../timeline/types.js" */
/** @import {Suggestion} from "../suggestions/suggestions.js" */
/** @typedef {Suggestion & {track: number, trial: string, url: string}} Hit */

/**
 * @typedef {object} Ranking
 * @property {number} id
 * @property {number} track The example's, as are the next four.
 * @property {string} trial
 * @property {number} start
 * @property {number} end
 * @property {number | null} activity
 * @property {Job | null} job
 * @property {Hit[]} hits Open, in all trials, best first.
 * @property {Hit[]} labelled
 */

export class Search {
  /** @type {Suggestion[]} The hits in this track, by time. An undo may uncover a labelled one. */
  all = [];
  #asked = 0;
  #timeline;

  /**
   * @param {TimelineApi} timeline
   * @param {Ranking} ranking
   */
  constructor(timeline, ranking) {
    this.#timeline = timeline;
    this.ranking = ranking;
    this.id = ranking.id;
    this.url = `/api/v1/searches/${ranking.id}/`;
    this.#take(ranking);
  }

  /** @returns {Span | undefined} If it lies in this track. */
  get example() {
    const { track, start, end } = this.ranking;
    return track === this.#timeline.track?.id ? { start, end } : undefined;
  }

  /** The open hits of other trials, best first. */
  get elsewhere() {
    return this.ranking.hits.filter(({ track }) => track !== this.#timeline.track?.id);
  }

  /**
   * Fetch the order once the verdicts so far have arrived. A later call outdates this one.
   * @param {Promise<unknown>} rejections
   */
  async rerank(rejections) {
    const turn = ++this.#asked;
    const activity = this.#exampleActivity();
    if (activity) this.all = this.all.map((hit) => ({ ...hit, activity }));
    await Promise.all([this.#timeline.saved(), rejections]);
    if (turn !== this.#asked) return;
    const isNew = activity && activity !== this.ranking.activity;
    const ranking = await (isNew ? api("PUT", this.url, { activity }) : api("GET", this.url));
    if (turn === this.#asked) this.#take(ranking);
  }

  #exampleActivity() {
    const { example } = this;
    return example && spanAt(this.#timeline.labels(), (example.start + example.end) / 2)?.activity;
  }

  /** @param {Ranking} ranking */
  #take(ranking) {
    this.ranking = ranking;
    this.all = [...ranking.hits, ...ranking.labelled]
      .filter(({ track }) => track === this.#timeline.track?.id)
      .sort(byStart);
  }
}
