/** A method's lanes on the timeline, fetched for the stretch in view. */

import { api, messageOf } from "../web/api.js";

/**
 * @import {Band} from "../timeline/lanes/bands-lane.js"
 * @import {LaneHandle, TimelineApi} from "../timeline/api.js"
 * @import {Span} from "../timeline/types.js"
 *
 * @typedef {{name: string, activity: number | null, values: (number | null)[]}} Curve
 * @typedef {{kind: "curves", title: string, times: number[], curves: Curve[],
 *   threshold: number | null}} Curves
 * @typedef {{kind: "bands", title: string, bands: Band[]}} Bands
 * @typedef {{lanes: (Curves | Bands)[], thinned: boolean}} Excerpt
 */

const GREY = "--muted";
const POINTS = 16_000;
const CURVES_HEIGHT = 72;
const THRESHOLD_HEIGHT = 112;
const LEGEND_ROW = 17;
const MOST_HEIGHT = 200;

/**
 * The stretches in which a lane's curve exceeds a level. Each instant takes the nearest value.
 * @param {Curves} lane
 * @param {number} level
 */
function spansAbove({ times, curves: [{ values }] }, level) {
  /** @param {number} index Gives where that value's time begins. */
  const edge = (index) => ((times[index - 1] ?? times[0]) + (times[index] ?? times.at(-1))) / 2;
  /** @param {number} index */
  const above = (index) => (values[index] ?? -Infinity) > level;
  /** @type {Band[]} */
  const spans = [];
  for (let index = 0; index < values.length; index++) {
    if (!above(index)) continue;
    const start = edge(index);
    while (above(index + 1)) index++;
    spans.push({ start, end: edge(index + 1) });
  }
  return spans;
}

export class StageLanes {
  /** @type {Excerpt} */
  #excerpt = { lanes: [], thinned: false };
  /** @type {Span | null} What was last asked for; null while the lanes are not shown. */
  #stretch = null;
  /** @type {LaneHandle[]} */
  #handles = [];
  /** @type {number | null} A threshold other than the run's own. */
  #preview = null;
  #timeline;
  #url;
  #id;
  #onThreshold;

  /**
   * @param {TimelineApi} timeline
   * @param {string} url Answers with an excerpt of the lanes.
   * @param {{id: string, onThreshold?: (value: number) => void}} options
   */
  constructor(timeline, url, { id, onThreshold }) {
    this.#timeline = timeline;
    this.#url = url;
    this.#id = id;
    this.#onThreshold = onThreshold;
    timeline.on("view", () => this.#follow());
  }

  /** The threshold that the run used, if its method has one. */
  get threshold() {
    const levels = this.#excerpt.lanes.map((lane) => lane.kind === "curves" && lane.threshold);
    return levels.find((level) => typeof level === "number") ?? null;
  }

  /** Fetch the view and as much again on each side. Resolves with the number of lanes. */
  async show() {
    const { start, end } = this.#timeline.view;
    const stretch = { start: Math.max(2 * start - end, 0), end: 2 * end - start };
    this.#stretch = stretch;
    const query = `start=${stretch.start}&end=${stretch.end}&points=${POINTS}`;
    const excerpt = await api("GET", `${this.#url}?${query}`);
    if (this.#stretch === stretch) {
      this.#excerpt = excerpt;
      this.#draw();
    }
    return /** @type {number} */ (excerpt.lanes.length);
  }

  remove() {
    for (const handle of this.#handles.splice(0)) handle.remove();
    this.#excerpt = { lanes: [], thinned: false };
    this.#stretch = this.#preview = null;
  }

  /** @param {number} value Show what would pass this threshold. Nothing is run or saved. */
  preview(value) {
    this.#preview = value === this.threshold ? null : value;
    this.#excerpt.lanes.forEach((lane, index) => {
      if (lane.kind === "bands" && this.#decidedBy(index)) this.#drawBands(lane, index);
    });
  }

  /** @param {number} value */
  setThreshold(value) {
    this.preview(value);
    this.#draw();
  }

  async #follow() {
    const [held, { start, end }] = [this.#stretch, this.#timeline.view];
    if (!held || (!this.#excerpt.thinned && held.start <= Math.max(start, 0) && end <= held.end)) {
      return;
    }
    await this.show().catch((error) => this.#timeline.notify(messageOf(error), "error"));
  }

  #draw() {
    this.#excerpt.lanes.forEach((lane, index) => {
      this.#handles[index] ??= this.#add(lane);
      if (lane.kind === "curves") this.#drawCurves(lane, index);
      else this.#drawBands(lane, index);
    });
  }

  /** @param {Curves | Bands} lane */
  #add(lane) {
    const named = { id: `${this.#id}/${lane.title}`, title: lane.title };
    if (lane.kind === "bands") return this.#timeline.addBands({ ...named, bands: [] });
    const least = lane.threshold === null ? CURVES_HEIGHT : THRESHOLD_HEIGHT;
    const height = Math.min(Math.max(least, LEGEND_ROW * (lane.curves.length + 2)), MOST_HEIGHT);
    return this.#timeline.addCurves({ ...named, height, place: "labels" });
  }

  /** @type {(lane: Curves, index: number) => void} */
  #drawCurves({ times, curves, threshold }, index) {
    const colours = new Map(this.#timeline.tier.activities.map(({ id, colour }) => [id, colour]));
    const coloured = curves.map(({ name, activity, values }) => {
      const colour = name === "NULL" ? GREY : colours.get(activity ?? 0);
      return { name, times, values, ...(colour && { colour }) };
    });
    /** @param {number} value */
    const onChange = (value) => {
      this.preview(value);
      this.#onThreshold?.(value);
    };
    const level = threshold === null ? null : { value: this.#preview ?? threshold, onChange };
    this.#handles[index].update({ curves: coloured, threshold: level });
  }

  /** @type {(lane: Bands, index: number) => void} */
  #drawBands({ title, bands }, index) {
    const curves = this.#decidedBy(index);
    const preview = curves && this.#preview !== null && spansAbove(curves, this.#preview);
    this.#handles[index].update({
      title: preview ? `Preview: ${title.toLowerCase()}` : title,
      bands: (preview || bands).map((band) => (band.activity ? band : { ...band, colour: GREY })),
    });
  }

  /** @param {number} index Gives the lane above it, if that has a threshold. */
  #decidedBy(index) {
    const above = this.#excerpt.lanes[index - 1];
    return above?.kind === "curves" && above.threshold !== null ? above : null;
  }
}
