import { server } from "../server.js";
import { clamp, exact, firstWhere, overlapping } from "../spans.js";
import { uidsOf } from "./labels.js";

/** @import {Label, Span} from "../types.js" */
/** @import {Point} from "../lanes/lane.js" */
/** @typedef {{time: number, name: string}} Target */

const REACH = 7;
const PIXELS_PER_CHANGE_POINT = 40;

/** Draws a dragged edge to a neighbour, the playhead or a change in the signal. Alt suspends it. */
export class Snapper {
  /** @type {Target | null} What the edge has snapped to. */
  guide = null;
  /** @type {number[]} */
  changePoints = [];
  #asked = 0;
  #timeline;

  /** @param {import("../timeline.js").Timeline} timeline */
  constructor(timeline) {
    this.#timeline = timeline;
  }

  /** Ask for the strongest changes in view, in the topmost signal. */
  async findChangePoints() {
    const { view, layout, editor, topSignal, redraw } = this.#timeline;
    const asked = ++this.#asked;
    const most = Math.ceil(view.width / PIXELS_PER_CHANGE_POINT);
    const wanted = topSignal && layout.values.snap && !editor.readOnlyReason;
    const answer =
      wanted && (await server.changePoints(topSignal.stream.info.id, view, most).catch(() => null));
    if (asked !== this.#asked) return;
    this.changePoints = answer ? answer.times : [];
    redraw();
  }

  /**
   * Where a dragged edge lands. The video shows that moment until the drag ends.
   * @param {Point} point
   * @param {Label[]} held Labels that are being dragged, and so are no targets.
   */
  snap(point, held = []) {
    const time = clamp(point.time, 0, this.#timeline.view.duration);
    this.#show(this.#nearest(time, point, held));
    const snapped = exact(this.guide?.time ?? time);
    this.#timeline.player.peek(snapped);
    return snapped;
  }

  /**
   * The shift that brings either edge of a moving span onto a target.
   * @param {Span} span
   * @param {number} shift
   * @param {Point} point
   * @param {Label[]} held
   */
  snapShift(span, shift, point, held) {
    const [best] = [span.start, span.end]
      .flatMap((edge) => {
        const target = this.#nearest(edge + shift, point, held);
        return target ? [{ target, shift: target.time - edge }] : [];
      })
      .sort((a, b) => Math.abs(a.shift - shift) - Math.abs(b.shift - shift));
    this.#show(best?.target ?? null);
    return best?.shift ?? shift;
  }

  release() {
    this.#timeline.player.peek(null);
    this.#show(null);
  }

  /** @param {Target | null} guide */
  #show(guide) {
    this.guide = guide;
    this.#timeline.overlay.update();
  }

  /** @type {(time: number, point: Point, held: Label[]) => Target | null} */
  #nearest(time, { event }, held) {
    const { view, editor, transport, stack, layout } = this.#timeline;
    if (event.altKey || !layout.values.snap) return null;
    const reach = REACH * view.secondsPerPixel;
    const around = { start: time - reach, end: time + reach };
    const moving = uidsOf(held);
    /** @type {(spans: (Span & {uid?: string})[]) => number[]} */
    const edges = (spans) =>
      overlapping(spans, around)
        .filter(({ uid }) => !uid || !moving.has(uid))
        .flatMap(({ start, end }) => [start, end]);
    const { activity, ignored, marker } = editor.labels;
    const points = this.changePoints;
    const next = firstWhere(points.length, (index) => points[index] >= time);
    /** @type {[string, number[]][]} In order of rank: a sliver beside a neighbour is the worst. */
    const candidates = [
      ["label", [activity, ignored, marker].flatMap(edges)],
      ["trial", [0, view.duration]],
      ["playhead", transport.playing ? [] : [transport.time]],
      ...stack.visible.map(
        (lane) => /** @type {[string, number[]]} */ ([lane.title, edges(lane.snapSpans())]),
      ),
      ["change in signal", points.slice(Math.max(next - 1, 0), next + 1)],
    ];
    for (const [name, times] of candidates) {
      const [nearest] = times.sort((a, b) => Math.abs(a - time) - Math.abs(b - time));
      if (Math.abs(nearest - time) <= reach) return { time: nearest, name };
    }
    return null;
  }
}
