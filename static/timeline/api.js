/** What other parts of harweb may do with the timeline. All times are seconds on the trial's clock. */

import { spelled } from "./commands/keys.js";
import { goToRange } from "./commands/navigation.js";
import { fill, paint } from "./editing/edits.js";
import { BandsLane } from "./lanes/bands-lane.js";
import { CurvesLane } from "./lanes/curves-lane.js";
import { MarkersLane } from "./lanes/markers-lane.js";
import { param, setParams, writeAddress } from "./view/address.js";
import { button } from "./view/controls.js";

/** @import {Band, BandsOptions} from "./lanes/bands-lane.js" */
/** @import {Content, CurvesOptions} from "./lanes/curves-lane.js" */
/** @import {Marker, MarkersOptions} from "./lanes/markers-lane.js" */
/** @import {Piece, Span} from "./types.js" */
/** @typedef {{place?: "labels" | "end"}} Placed Under the labels, or under the streams. */

/**
 * @typedef {object} LaneHandle
 * @property {(content: Content & {title?: string, bands?: Band[], markers?: Marker[]}) => void} update
 * @property {() => void} remove
 */

export class TimelineApi {
  #timeline;
  #rank;

  /**
   * @param {import("./timeline.js").Timeline} timeline
   * @param {HTMLElement} toolbar This extension's own part of the row of controls.
   * @param {number} rank Its lanes lie under those of a lower rank, whichever load first.
   */
  constructor(timeline, toolbar, rank) {
    this.#rank = rank;
    this.#timeline = timeline;
    this.toolbar = toolbar;
    this.trial = timeline.data.trial;
    this.tier = timeline.data.tier;
    this.track = timeline.data.track;
    this.streams = timeline.data.streams;
    this.notify = timeline.notify;
  }

  /** @param {BandsOptions & Placed} options */
  addBands(options) {
    return this.#add(new BandsLane(this.#timeline, options), options.place ?? "labels");
  }

  /** @param {CurvesOptions & Placed} options */
  addCurves(options) {
    return this.#add(new CurvesLane(this.#timeline, options), options.place ?? "end");
  }

  /** @param {MarkersOptions & Placed} options */
  addMarkers(options) {
    return this.#add(new MarkersLane(this.#timeline, options), options.place ?? "labels");
  }

  /** @param {{label: string, title?: string, key?: string, group?: string, primary?: boolean, run: () => unknown}} options */
  addButton({ label, title, key, group = "More", primary, run }) {
    const tip = [title, key && `(${spelled(key)})`].filter(Boolean).join(" ");
    const element = button(label, () => run(), { title: tip, class: primary ? "primary" : "" });
    const when = () => element.isConnected && !element.disabled && !element.hidden;
    if (key) this.addKey({ key, does: title ?? label, group, when, run: () => run() });
    this.toolbar.append(element);
    return element;
  }

  /** @param {import("./panels/side.js").Panel} panel */
  addPanel(panel) {
    this.#timeline.side.add(panel);
    return { show: () => this.#timeline.side.show(panel.id) };
  }

  /** @param {import("./commands/keys.js").Binding} binding */
  addKey(binding) {
    this.#timeline.keys.add(binding.group, [binding]);
  }

  /** @param {string} name */
  param(name) {
    return param(name);
  }

  /** @type {(name: string, value: string | number | null) => void} */
  setParam(name, value) {
    setParams({ [name]: value });
  }

  /** A link to the view as it is now. The page's own address lags behind it. */
  address() {
    writeAddress(this.#timeline);
    return new URL(location.href);
  }

  /** The dragged range, or else from the first selected label to the last. */
  get selection() {
    return this.#timeline.selection.span;
  }

  /** @param {Span | null} range */
  select(range) {
    this.#timeline.selection.setRange(range);
  }

  get playhead() {
    return this.#timeline.transport.time;
  }

  get view() {
    const { start, end } = this.#timeline.view;
    return { start, end };
  }

  /** @type {(start: number, end: number) => void} */
  show(start, end) {
    this.#timeline.view.show(start, end);
  }

  /** @type {(start: number, end: number) => void} Select a range and bring it into sight. */
  reveal(start, end) {
    goToRange(this.#timeline, { start, end });
  }

  /** The activity labels, sorted. */
  labels() {
    return this.#timeline.editor.labels.activity;
  }

  /**
   * Clear a range and put `pieces` in it, as one undo step. False if the track is read-only.
   * @type {(start: number, end: number, pieces: Piece[], summary: string) => boolean}
   */
  paint(start, end, pieces, summary) {
    const { editor } = this.#timeline;
    return editor.commit(paint(editor.labels, { start, end }, pieces), summary);
  }

  /**
   * Add the parts of `pieces` that fall on unlabelled time, as one undo step.
   * @type {(pieces: Piece[], summary: string) => boolean}
   */
  fill(pieces, summary) {
    const { editor } = this.#timeline;
    return editor.commit(fill(editor.labels, pieces), summary);
  }

  /** Every layer of the open track, and how far it is done. */
  layers() {
    return this.#timeline.editor.labels;
  }

  /**
   * Make any edit, as one undo step. False if the track is read-only.
   * @type {(edit: import("./editing/edits.js").Edit, summary: string) => boolean}
   */
  commit(edit, summary) {
    return this.#timeline.editor.commit(edit, summary);
  }

  /** @param {import("./editing/editor.js").OtherStep} step Just done, and no edit of the labels. */
  addUndoStep(step) {
    this.#timeline.editor.record(step);
  }

  /** Resolves once every edit is on the server. */
  saved() {
    return this.#timeline.saver.saved();
  }

  /** @param {number} time */
  format(time) {
    return this.#timeline.clock.format(time);
  }

  /**
   * @param {"view" | "selection" | "playhead" | "labels"} event "view" waits until it has settled.
   * @param {() => unknown} listener
   */
  on(event, listener) {
    const { settled, selection, transport, saver } = this.#timeline;
    const signals = {
      view: settled,
      selection: selection.changed,
      playhead: transport.moved,
      labels: saver.changed,
    };
    signals[event].on(listener);
  }

  /** @type {(lane: BandsLane | CurvesLane | MarkersLane, place: "labels" | "end") => LaneHandle} */
  #add(lane, place) {
    const { stack, redraw } = this.#timeline;
    stack.add(lane, place, this.#rank);
    return {
      update: (content) => {
        if (content.title) lane.title = content.title;
        lane.update(content);
        redraw();
      },
      remove: () => stack.remove(lane),
    };
  }
}
