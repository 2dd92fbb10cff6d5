/** One event: a frame of its video, its plots with the edges to drag, and a caption. */

import { clamp, exact } from "../timeline/spans.js";
import { h } from "../web/dom.js";
import { ownTime } from "./player.js";
import { clock, length, SCORES } from "./words.js";

/** @import {Mark} from "./marks.js" */
/** @import {Activity, Listed, Setting, Span, Track} from "./types.js" */
/** @typedef {"start" | "end"} Edge */

/** The shortest that dragging makes an event, as a share of its plot. */
const SHORTEST = 0.02;
/** A plot whose length is further than this from the common one says so. */
const SAME_SCALE = 0.1;

export class Tile {
  canvas = h("canvas");
  playhead = h("div", { class: "playhead", hidden: true });
  #span = h("div", { class: "span" });
  #length = h("span");
  #verdict = h("span", { class: "verdict" });
  #activities;
  #setting;

  /**
   * @param {Listed} event
   * @param {Track} track
   * @param {Setting} setting
   * @param {number} commonLength
   */
  constructor(event, track, setting, commonLength) {
    this.event = event;
    this.track = track;
    this.#setting = setting;
    this.#activities = new Map(setting.activities.map((each) => [each.id, each]));
    this.picture = this.#picture();
    this.#span.classList.toggle("by-model", event.origin === "model");
    this.link = h("a", { tabIndex: -1, title: "Open on the timeline (Enter)" });
    this.link.append(
      h("span", { title: track.trial }, h("bdi", {}, track.trial)),
      ` ${clock(event.start)}`,
    );
    const edges = track.read_only_reason ? [] : ["start", "end"];
    this.#span.append(...edges.map((edge) => h("div", { class: "edge", dataset: { edge } })));
    const neighbours = event.neighbours.map((each) => {
      const strip = h("div", { class: "neighbour", title: this.#activity(each).name });
      return this.#place(strip, each);
    });
    const shown = event.shown.end - event.shown.start;
    const isOwnScale = Math.abs(shown / commonLength - 1) > SAME_SCALE;
    const scale = isOwnScale && h("span", { class: "own-scale" }, `↔ ${length(shown)}`);
    const layers = [this.#span, this.canvas, ...neighbours, scale, this.#verdict, this.playhead];
    const cross = { class: "cross", title: "Strike out, or bring back (Delete)" };
    this.cross = track.read_only_reason ? null : h("span", cross, "✕");
    this.plot = h("div", { class: "plot" }, layers, this.cross);
    const [score, title] = event.score === null ? [] : SCORES[setting.query.show](event.score);
    const caption = [this.link, this.#length, score && h("b", { title }, score)];
    this.element = h(
      "div",
      { class: "tile", role: "listitem", tabIndex: -1, title: track.read_only_reason },
      this.picture,
      this.plot,
      h("div", { class: "caption" }, caption),
    );
  }

  /** @param {Mark} mark */
  show(mark) {
    const { event, track } = this;
    const { activity } = this.#setting.query;
    const isChanged = ["start", "end", "activity"].some(
      (name) => Reflect.get(mark, name) !== Reflect.get(event, name),
    );
    this.#place(this.#span, mark);
    this.#length.textContent = length(mark.end - mark.start);
    this.element.classList.toggle("struck", mark.struck);
    this.element.classList.toggle("changed", isChanged && !mark.struck);
    const name = this.#activity(mark).name;
    const notes = [
      mark.activity !== (activity ?? null) && name,
      event.plots.every((plot) => !plot) && "has none of these lanes",
      /locked/.test(track.read_only_reason) && "locked",
    ];
    const verdict = mark.struck ? "struck out" : notes.filter(Boolean).join(", ");
    this.#verdict.textContent = verdict;
    const said = [`${track.trial} at ${clock(mark.start)}`, this.#length.textContent, verdict];
    if (event.origin === "model") said.push("model-labelled");
    this.element.ariaLabel = said.filter(Boolean).join(", ");
    this.link.href = `${track.url}&mark=${event.start},${event.end}`;
  }

  /** @param {number} time Gives its place along the plot, from 0 to 1. */
  shareOf(time) {
    const { start, end } = this.event.shown;
    return (time - start) / (end - start);
  }

  /** @param {number} clientX */
  timeAt(clientX) {
    const { left, width } = this.plot.getBoundingClientRect();
    const { start, end } = this.event.shown;
    return start + ((clientX - left) / width) * (end - start);
  }

  /**
   * Where an edge that is moved to a time comes to rest: in the plot, and over no other label.
   * @type {(mark: Mark, edge: Edge, time: number) => Partial<Span>}
   */
  moved(mark, edge, time) {
    const { shown, neighbours, start, end } = this.event;
    const shortest = Math.min(SHORTEST * (shown.end - shown.start), mark.end - mark.start);
    const before = neighbours.filter((each) => each.end <= start).map((each) => each.end);
    const after = neighbours.filter((each) => each.start >= end).map((each) => each.start);
    const [least, most] =
      edge === "start"
        ? [Math.max(0, shown.start, ...before), mark.end - shortest]
        : [
            mark.start + shortest,
            Math.min(Math.max(this.track.duration, end), shown.end, ...after),
          ];
    return { [edge]: exact(clamp(time, least, most)) };
  }

  #picture() {
    const { start, end } = this.event;
    for (const stream of this.track.streams) {
      const at = exact(ownTime(stream, (start + end) / 2));
      if (!stream.still || at < 0 || at > stream.duration) continue;
      const image = h("img", { loading: "lazy", alt: "", src: `${stream.still}?at=${at}` });
      return h("div", { class: "picture", dataset: { stream: stream.stream } }, image);
    }
    return null;
  }

  /** @type {(labelled: {activity: number}) => Pick<Activity, "name" | "colour">} */
  #activity({ activity }) {
    return this.#activities.get(activity) ?? { name: "", colour: "var(--muted)" };
  }

  /** @type {(element: HTMLElement, span: Span & {activity: number}) => HTMLElement} */
  #place(element, span) {
    const [from, to] = [span.start, span.end].map((time) => clamp(this.shareOf(time), 0, 1));
    Object.assign(element.style, { left: `${100 * from}%`, width: `${100 * (to - from)}%` });
    element.style.setProperty("--activity", this.#activity(span).colour);
    return element;
  }
}
