import { h } from "../web/dom.js";
import { Keys } from "./commands/keys.js";
import { Labelling } from "./commands/labelling.js";
import { Activities } from "./editing/activities.js";
import { Editor } from "./editing/editor.js";
import { LiveLabeller } from "./editing/live.js";
import { Selection } from "./editing/selection.js";
import { Snapper } from "./editing/snapper.js";
import { SignalLane } from "./lanes/signal-lane.js";
import { Side } from "./panels/side.js";
import { Player } from "./playback/player.js";
import { Transport } from "./playback/transport.js";
import { server } from "./server.js";
import { debounced, oncePerFrame, Signal } from "./signal.js";
import { Stream } from "./streams/stream.js";
import { param } from "./view/address.js";
import { Clock } from "./view/clock.js";
import { RememberedLayout } from "./view/layout.js";
import { Overlay } from "./view/overlay.js";
import { Stack } from "./view/stack.js";
import { watchTheme } from "./view/theme.js";
import { Viewport } from "./view/viewport.js";
import { Watcher } from "./watcher.js";

/** @import {Drag, Hover, Lane, Point} from "./lanes/lane.js" */

/**
 * @typedef {object} Tool Takes the pointer before the lanes do.
 * @property {(lane: Lane, point: Point) => Drag | undefined} press
 * @property {(lane: Lane) => Hover | undefined} hover
 * @property {string} advice
 */

const SETTLED_MS = 150;
const NOTICE_MS = { info: 3500, error: 9000 };
const READING_MS_PER_LETTER = 70;

/** The parts of one open timeline, and what must be redrawn when one of them changes. */
export class Timeline {
  /** Emitted after each drawing. */
  painted = new Signal();
  /** Emitted once the view has stopped moving. */
  settled = new Signal();
  keys = new Keys();
  /** @type {Tool | null} */
  tool = null;
  notice = h("div", { class: "timeline-notice", role: "status" });
  #noticeTimer = 0;
  #overviewIsStale = true;

  redraw = oncePerFrame(() => this.#paint());

  redrawAll = () => {
    this.#overviewIsStale = true;
    this.redraw();
  };

  /** @type {(text: string, kind?: "info" | "error") => void} */
  notify = (text, kind = "info") => {
    this.notice.textContent = text;
    this.notice.dataset.kind = kind;
    clearTimeout(this.#noticeTimer);
    const shownMs = Math.max(NOTICE_MS[kind], text.length * READING_MS_PER_LETTER);
    this.#noticeTimer = window.setTimeout(() => this.notice.replaceChildren(), shownMs);
  };

  /**
   * @param {import("./types.js").PageData} data
   * @param {import("./saving/saver.js").Saver} saver
   */
  constructor(data, saver) {
    const { trial } = data;
    this.data = data;
    this.saver = saver;
    this.view = new Viewport(trial.duration);
    this.clock = new Clock(trial.clock_zero, trial.zone);
    this.activities = new Activities(data.tier.activities, data.tier.archived);
    this.layout = new RememberedLayout(data.layout, (values) =>
      // A layout that cannot be saved now goes with the next change.
      server.saveLayout(trial.project, values).catch(() => {}),
    );
    const readLayout = () => {
      this.clock.wanted = this.layout.values.clock;
    };
    readLayout();
    this.layout.changed.on(readLayout);

    this.streams = data.streams.map((info) => new Stream(info, this.redraw));
    this.watcher = new Watcher(this);
    this.editor = new Editor(saver, data.read_only_reason, (why) => this.notify(why, "error"));
    this.selection = new Selection(this.editor);
    this.transport = new Transport(this.view, this.selection);
    this.transport.stepping =
      this.streams.find(({ info }) => info.kind === "video") ??
      this.streams.find(({ info }) => info.kind !== "audio") ??
      this.streams[0];
    this.player = new Player(this.transport, this.streams, (text) => this.notify(text, "error"));
    this.snapper = new Snapper(this);
    this.live = new LiveLabeller(this);
    this.labelling = new Labelling(this);
    this.overlay = new Overlay(this);
    this.stack = new Stack(this);
    this.side = new Side(this, param("panel"));

    const settle = debounced(() => this.settled.emit(), SETTLED_MS);
    for (const signal of [this.view.changed, this.layout.changed]) signal.on(settle);
    for (const signal of [this.view.changed, this.editor.changed, this.selection.changed]) {
      signal.on(this.redraw);
    }
    for (const signal of [saver.changed, this.activities.changed]) signal.on(this.redrawAll);
    this.transport.moved.on(this.overlay.update);
    this.settled.on(() => this.snapper.findChangePoints());
    watchTheme(this.redrawAll);
  }

  /** The highest signal lane that is not hidden. Edges snap to its changes. */
  get topSignal() {
    return this.stack.lanes
      .filter((lane) => lane instanceof SignalLane)
      .find((lane) => !lane.settings.hidden);
  }

  /**
   * A request's answer, or nothing once the user has been told why it failed.
   * @template T
   * @param {Promise<T>} request
   */
  attempt(request) {
    return request.catch((error) => {
      this.notify(error.message, "error");
      return undefined;
    });
  }

  #paint() {
    const { stack } = this;
    if (!stack.ruler.height) return;
    if (this.#overviewIsStale) stack.overview.paint();
    this.#overviewIsStale = false;
    stack.paint();
    this.overlay.place();
    this.painted.emit();
  }
}
