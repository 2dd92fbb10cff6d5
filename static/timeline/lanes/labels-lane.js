import { h } from "../../web/dom.js";
import { counted } from "../../web/words.js";
import { move, moveEdge } from "../editing/edits.js";
import { doneUntil } from "../editing/labels.js";
import { extent, overlapping, spanAt } from "../spans.js";
import { lengthText } from "../view/clock.js";
import { drawBar, drawCaption, drawFlags, drawHatched, eachVisible } from "../view/drawing.js";
import { colour } from "../view/theme.js";
import { Lane } from "./lane.js";

/** @import {Timeline} from "../timeline.js" */
/** @import {Label} from "../types.js" */
/** @import {Frame} from "../view/drawing.js" */
/** @import {Drag, Hover, Point} from "./lane.js" */
/** @typedef {{ending?: Label, starting?: Label}} Edge */

const GRIP = 5;
const STRIP = 16;
const PAD = 5;

/** The track being edited. Activities fill the lane; ignored time and markers lie in a strip. */
export class LabelsLane extends Lane {
  #progress = h("span", { class: "lane-note" });

  /** @param {Timeline} timeline */
  constructor(timeline) {
    const { tier, other_tiers } = timeline.data;
    super(timeline, { id: "labels", title: other_tiers.length ? tier.name : "Labels", height: 62 });
    this.details.append(this.#progress);
    timeline.saver.changed.on(() => {
      const { labels } = timeline.editor;
      const share = doneUntil(labels, timeline.view.duration) / timeline.view.duration;
      const done = labels.progress.finished ? "finished" : `${Math.floor(share * 100)}% done`;
      this.#progress.textContent = `${counted(labels.activity.length, "label")} · ${done}`;
    });
  }

  /** @param {Frame} frame */
  draw(frame) {
    const { pen, view, height } = frame;
    const { editor, selection, activities, live } = this.timeline;
    const labels = editor.shown;
    const tall = height - STRIP - PAD - 2;
    this.#drawNotDone(frame, tall);

    eachVisible(view, labels.activity, (label, left, width) => {
      const fill = activities.get(label.activity).colour;
      drawBar(pen, [left, PAD, width, tall], fill, width > 24 ? this.#caption(label) : "");
      if (label.origin !== "model" || width < 4) return;
      drawHatched(frame, [label], "--surface", PAD + tall - 6, 6);
    });
    const open = live.label;
    if (open) {
      const { colour: fill, name } = activities.get(open.activity);
      eachVisible(view, [open], (_, left, width) => {
        drawBar(pen, [left, PAD, width, tall], fill, `● ${name}`);
      });
    }

    const stripTop = height - STRIP;
    eachVisible(view, labels.ignored, (label, left, width) => {
      drawBar(pen, [left, stripTop, width, STRIP - 2], colour("--muted"), this.#caption(label));
    });
    const flags = labels.marker.map(({ start, text }) => ({ start, text, fill: "--warning" }));
    drawFlags(frame, flags, stripTop, STRIP - 2);

    pen.strokeStyle = colour("--text");
    pen.lineWidth = 2;
    const chosen = selection.labels;
    eachVisible(view, chosen.filter(isActivity), (_, left, width) => {
      pen.strokeRect(left, PAD - 1, Math.max(width - 1, 1), tall + 2);
    });
    for (const label of chosen.filter((other) => !isActivity(other))) {
      const reach = label.kind === "marker" ? 7 : 0;
      const [left, right] = [view.x(label.start) - reach, view.x(label.end) + reach];
      pen.strokeRect(left, stripTop, right - left, STRIP - 2);
    }
  }

  /** @type {(point: Point) => Hover} */
  hover(point) {
    const edge = this.#edgeAt(point);
    if (edge) return { cursor: edge.ending && edge.starting ? "col-resize" : "ew-resize" };
    const label = this.#labelAt(point);
    if (!label) return {};
    const { clock, editor } = this.timeline;
    const length = lengthText(label.end - label.start);
    const times = `${clock.format(label.start)} – ${clock.format(label.end)} (${length})`;
    return {
      cursor: editor.readOnlyReason ? "pointer" : "grab",
      tip: [
        this.#caption(label),
        label.kind === "marker" ? clock.format(label.start) : times,
        ...(label.origin === "model" ? ["model-labelled"] : []),
      ],
    };
  }

  /** @type {(point: Point) => Drag | undefined} */
  press(point) {
    const edge = this.#edgeAt(point);
    const label = this.#labelAt(point) ?? edge?.ending ?? edge?.starting;
    if (!label) return undefined;
    const click = () => this.#choose(label, point);
    if (edge) return { ...this.#dragEdge(edge), click };
    if (this.timeline.editor.readOnlyReason || point.event.shiftKey) return { click };
    return { ...this.#dragLabels(label, point), click };
  }

  /** @param {Point} point */
  doubleClick(point) {
    const label = this.#labelAt(point);
    if (label) this.timeline.view.frame(label);
  }

  /**
   * @param {Frame} frame
   * @param {number} tall
   */
  #drawNotDone(frame, tall) {
    const { pen, view, height } = frame;
    const rest = {
      start: doneUntil(this.timeline.editor.shown, view.duration),
      end: view.duration,
    };
    if (rest.start >= rest.end) return;
    eachVisible(view, [rest], (_, left, width) => {
      pen.fillStyle = colour("--surface-2");
      pen.fillRect(left, 0, width, height);
      drawHatched(frame, [rest], "--border");
    });
    // Accepted suggestions can lie in this time, and would cover the words.
    const start = Math.max(rest.start, this.timeline.editor.shown.activity.at(-1)?.end ?? 0);
    eachVisible(view, [{ ...rest, start }], (_, left, width) => {
      drawCaption(pen, [left + 4, PAD, width, tall], colour("--muted"), "Not done yet");
    });
  }

  /** @param {Label} label */
  #caption(label) {
    return [this.timeline.activities.nameOf(label), label.text].filter(Boolean).join(" · ");
  }

  /** @param {Point} point */
  #layerAt({ y }) {
    const labels = this.timeline.editor.labels;
    return y < this.height - STRIP ? labels.activity : labels.ignored;
  }

  /** @param {Point} point */
  #labelAt(point) {
    const { editor, view } = this.timeline;
    const inStrip = point.y >= this.height - STRIP;
    /** @param {Label} marker */
    const near = (marker) => inStrip && Math.abs(view.x(marker.start) - point.x) <= GRIP + 1;
    return editor.labels.marker.find(near) ?? spanAt(this.#layerAt(point), point.time);
  }

  /**
   * The edge under the pointer. Shift takes only the side that the pointer is on.
   * @param {Point} point
   * @returns {Edge | undefined}
   */
  #edgeAt(point) {
    const { view, editor } = this.timeline;
    if (editor.readOnlyReason || this.#labelAt(point)?.kind === "marker") return undefined;
    const layer = this.#layerAt(point);
    const under = spanAt(layer, point.time);
    // A narrow label keeps a middle by which it can be moved.
    const reach = Math.min(
      GRIP * view.secondsPerPixel,
      under ? (under.end - under.start) / 3 : 1e9,
    );
    const near = overlapping(layer, { start: point.time - reach, end: point.time + reach });
    const [at] = near
      .flatMap((label) => [label.start, label.end])
      .filter((time) => Math.abs(time - point.time) <= reach)
      .sort((a, b) => Math.abs(a - point.time) - Math.abs(b - point.time));
    if (at === undefined) return undefined;
    const ending = near.find((label) => label.end === at);
    const starting = near.find((label) => label.start === at);
    if (!(ending && starting && point.event.shiftKey)) return { ending, starting };
    return point.time < at ? { ending } : { starting };
  }

  /**
   * @param {Label} label
   * @param {Point} point
   */
  #choose(label, { event, time }) {
    const { selection, editor, transport } = this.timeline;
    if (event.ctrlKey || event.metaKey) selection.toggle(label);
    else if (event.shiftKey && selection.labels.length) {
      const reach = extent([...selection.labels, label]);
      selection.setLabels(overlapping(editor.labels[label.kind], reach));
    } else {
      selection.setLabels([label]);
      if (!transport.playing) transport.seek(time);
    }
  }

  /** @type {(edge: Edge) => Drag} */
  #dragEdge(edge) {
    const { editor, selection, snapper, view, activities } = this.timeline;
    const held = [edge.ending ?? [], edge.starting ?? []].flat();
    const summary =
      held.length > 1 ? "Move a boundary" : `Resize ${activities.describe([held[0]])}`;
    /** @param {Point} point */
    const edit = (point) => moveEdge(editor.labels, edge, snapper.snap(point, held), view.duration);
    return {
      move: (point) => editor.preview(edit(point)),
      end: (point) => editor.commit(edit(point), summary) && selection.setLabels(held),
      cancel: () => editor.preview(null),
    };
  }

  /** @type {(label: Label, from: Point) => Drag} */
  #dragLabels(label, from) {
    const { editor, selection, snapper, view, activities } = this.timeline;
    const held = selection.uids.has(label.uid) ? selection.labels : [label];
    /** @param {Point} point */
    const edit = (point) => {
      const by = snapper.snapShift(extent(held), point.time - from.time, point, held);
      return move(editor.labels, held, by, view.duration);
    };
    return {
      move: (point) => {
        if (!selection.uids.has(label.uid)) selection.setLabels(held);
        editor.preview(edit(point));
      },
      end: (point) => editor.commit(edit(point), `Move ${activities.describe(held)}`),
      cancel: () => editor.preview(null),
    };
  }
}

/** @param {Label} label */
const isActivity = (label) => label.kind === "activity";
