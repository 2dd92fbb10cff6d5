/** The API routes that the timeline uses. */

import { api } from "../web/api.js";
import { exact } from "./spans.js";

/** @import {Activity, AlignedTrial, Alignment, Difference, Label, Layout, Progress, Span} from "./types.js" */
/** @typedef {(number | null)[][]} Columns */

/**
 * @typedef {object} Revision
 * @property {number} number
 * @property {string} author
 * @property {string} created_at
 * @property {string} summary
 * @property {number} added
 * @property {number} removed
 */

const ROOT = "/api/v1";

/** @type {(path: string, query?: Record<string, string | number>) => Promise<any>} */
function get(path, query = {}) {
  const pairs = Object.entries(query).map(([name, value]) => [name, String(value)]);
  return api("GET", `${ROOT}${path}?${new URLSearchParams(pairs)}`);
}

/** @type {Map<string, Promise<any>>} */
const awaited = new Map();

/**
 * A lane and the overview often want the same samples at once, and a browser would ask in turn.
 * @type {typeof get}
 */
function getOnce(path, query) {
  const key = JSON.stringify([path, query]);
  const answer = awaited.get(key) ?? get(path, query).finally(() => awaited.delete(key));
  awaited.set(key, answer);
  return answer;
}

/** @param {Span} span */
const rounded = ({ start, end }) => ({ start: exact(start), end: exact(end) });

export const server = {
  /**
   * @type {(stream: number, span: Span, pixels: number) => Promise<
   *   {times: number[], values: Columns, low: null, high: null} |
   *   {times: null, values: null, low: Columns, high: Columns}>}
   */
  window: (stream, span, pixels) =>
    getOnce(`/streams/${stream}/window/`, { ...rounded(span), pixels, clock: "stream" }),

  /**
   * @type {(stream: number, column: number, span: Span, pixels: number) =>
   *   Promise<{levels: string, bands: number, top_hz: number, zero_db: number}>}
   */
  spectrogram: (stream, column, span, pixels) =>
    get(`/streams/${stream}/spectrogram/`, { ...rounded(span), pixels, column, clock: "stream" }),

  /** @type {(stream: number, span: Span, most: number) => Promise<{times: number[]}>} */
  changePoints: (stream, span, most) =>
    get(`/streams/${stream}/change-points/`, { ...rounded(span), most }),

  /**
   * @type {(stream: number, alignment: Alignment, previous: Alignment) =>
   *   Promise<AlignedTrial>}
   */
  align: (stream, alignment, previous) =>
    api("PUT", `${ROOT}/streams/${stream}/alignment/`, { ...alignment, previous }),

  /**
   * @type {(stream: number, reference: number) =>
   *   Promise<{offset: number, correlation: number, confident: boolean}>}
   */
  suggestOffset: (stream, reference) => get(`/streams/${stream}/suggested-offset/`, { reference }),

  /** @type {(stream: number, around: number) => Promise<{times: number[]}>} */
  frames: (stream, around) => get(`/streams/${stream}/frames/`, { around: exact(around) }),

  /** @type {(trial: number, tier: number) => Promise<AlignedTrial & {activities: Activity[], streams_version: string}>} */
  state: (trial, tier) => get(`/trials/${trial}/timeline-state/`, { tier }),

  /** @type {(tier: number, name: string) => Promise<Activity>} */
  addActivity: (tier, name) => api("POST", `${ROOT}/tiers/${tier}/activities/`, { name }),

  /** @type {(track: number) => Promise<{trial: number}>} */
  track: (track) => get(`/tracks/${track}/`),

  /** @type {(track: number, since: number) => Promise<Difference>} */
  changes: (track, since) => get(`/tracks/${track}/changes/`, { since }),

  /** @type {(track: number, revision: number) => Promise<Progress & {labels: Label[]}>} */
  labelsAt: (track, revision) => get(`/tracks/${track}/labels/`, { revision }),

  /**
   * @param {number} track
   * @param {import("./saving/outbox.js").Entry} entry
   * @param {number} base
   * @returns {Promise<Difference>}
   */
  edit: (track, { id, change, alignments }, base) =>
    api("POST", `${ROOT}/tracks/${track}/edits/?since=${base}`, {
      edit_id: id,
      base,
      remove: change.remove.map((label) => label.uid),
      add: change.add,
      summary: change.summary.slice(0, 200),
      ...change.progress?.after,
      previous_progress: change.progress?.before,
      restores: change.restores,
      alignments,
    }),

  /** @type {(track: number, edit_id: string) => Promise<boolean>} */
  hasEdit: async (track, edit_id) =>
    (await get(`/tracks/${track}/revisions/`, { edit_id })).revisions.length > 0,

  /** @type {(track: number, before?: number) => Promise<{revisions: Revision[], more: boolean}>} */
  history: (track, before) => get(`/tracks/${track}/revisions/`, before ? { before } : {}),

  /** @type {(track: number, revision: number) => Promise<{added_labels: Label[], removed_labels: Label[]}>} */
  revision: (track, revision) => get(`/tracks/${track}/revisions/${revision}/`),

  /** @type {(project: number, layout: Layout) => Promise<unknown>} */
  saveLayout: (project, layout) =>
    api("PUT", `${ROOT}/projects/${project}/timeline-layout/`, layout),
};
