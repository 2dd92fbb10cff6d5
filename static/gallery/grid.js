/** The tiles of a page, the one that has the focus, and what keys and the mouse do to them. */

import { clamp } from "../timeline/spans.js";
import { watchTheme } from "../timeline/view/theme.js";
import { toast } from "../web/dom.js";
import { keyOf } from "./marks.js";
import { Player } from "./player.js";
import { drawPlots } from "./plot.js";
import { Tile } from "./tile.js";

/** @import {Mark, Marks} from "./marks.js" */
/** @import {Edge} from "./tile.js" */
/** @import {Page, Setting, Track} from "./types.js" */

/** As a share of the plot. */
const NUDGE = 0.01;

export class Grid {
  /** @type {Tile[]} */
  tiles = [];
  #at = 0;
  #player = new Player();
  #element;
  #setting;
  #marks;
  #changed;

  /**
   * @param {HTMLElement} element
   * @param {Setting} setting
   * @param {Marks} marks
   * @param {() => void} changed Called after a change of the marks or of the focus.
   */
  constructor(element, setting, marks, changed) {
    this.#element = element;
    this.#setting = setting;
    this.#marks = marks;
    this.#changed = changed;
    watchTheme(() => this.#draw());
    new ResizeObserver(() => this.#draw()).observe(element);
  }

  get events() {
    return this.tiles.map(({ event }) => event);
  }

  /** @returns {Tile | undefined} */
  get current() {
    return this.tiles[this.#at];
  }

  /** @type {(page: Page, focused?: string) => void} `focused` is an event's key. */
  fill(page, focused) {
    this.#player.stop();
    const tracks = new Map(page.tracks.map((track) => [track.id, track]));
    this.tiles = page.events.map((event) => {
      const track = /** @type {Track} */ (tracks.get(event.track));
      return this.#listen(new Tile(event, track, this.#setting, page.common_length));
    });
    const hadFocus = [document.body, this.#element].includes(
      /** @type {HTMLElement} */ (document.activeElement?.closest("#tiles, select, body")),
    );
    this.#element.style.setProperty("--lanes", String(page.lanes.length));
    this.#element.replaceChildren(...this.tiles.map(({ element }) => element));
    this.#draw();
    this.#at = Math.max(this.events.map(keyOf).indexOf(focused ?? ""), 0);
    this.refresh();
    if (hadFocus) this.focus(this.#at);
  }

  refresh() {
    for (const [at, tile] of this.tiles.entries()) {
      tile.show(this.#marks.of(tile.event));
      tile.element.tabIndex = at === this.#at ? 0 : -1;
      tile.element.ariaCurrent = String(at === this.#at);
    }
    this.#changed();
  }

  /** @param {number} at */
  focus(at = this.#at) {
    this.#at = clamp(at, 0, Math.max(this.tiles.length - 1, 0));
    this.current?.element.focus();
    this.refresh();
  }

  /** @type {(across: number, down: number) => void} */
  move(across, down) {
    const columns = getComputedStyle(this.#element).gridTemplateColumns.split(" ").length;
    this.focus(this.#at + across + down * columns);
  }

  play() {
    if (this.current) this.#player.toggle(this.current, this.#marks.of(this.current.event));
  }

  open() {
    this.current?.link.click();
  }

  /** @param {boolean} [onwards] All from here to the page's end. */
  strike(onwards = false) {
    if (!this.current) return;
    const struck = !this.#marks.of(this.current.event).struck;
    this.#mark(onwards ? this.tiles.slice(this.#at) : [this.current], { struck });
  }

  /** @param {number} activity */
  relabel(activity) {
    if (this.current) this.#mark([this.current], { activity, struck: false });
  }

  /** @type {(edge: Edge, direction: number) => void} */
  nudge(edge, direction) {
    const tile = this.current;
    if (!tile) return;
    const { start, end } = tile.event.shown;
    const mark = this.#marks.of(tile.event);
    this.#mark([tile], tile.moved(mark, edge, mark[edge] + direction * NUDGE * (end - start)));
  }

  undoMark() {
    const met = this.#marks.undo(this.events);
    this.focus(this.tiles.findIndex(({ event }) => event === met));
  }

  /** @type {(tiles: Tile[], change: Partial<Mark>) => void} */
  #mark(tiles, change) {
    const events = tiles.filter(({ track }) => !track.read_only_reason).map(({ event }) => event);
    if (events.length) this.#marks.set(events, change);
    else toast(tiles[0].track.read_only_reason);
    this.focus();
  }

  /** @param {Tile} tile */
  #listen(tile) {
    tile.element.addEventListener("pointerdown", (down) => {
      this.focus(this.tiles.indexOf(tile));
      const edge = down.target instanceof HTMLElement && down.target.dataset.edge;
      if (edge && !down.button) this.#drag(tile, /** @type {Edge} */ (edge), down);
    });
    tile.cross?.addEventListener("click", ({ shiftKey }) => this.strike(shiftKey));
    tile.plot.addEventListener("dblclick", ({ target }) => target !== tile.cross && this.open());
    return tile;
  }

  /** @type {(tile: Tile, edge: Edge, down: PointerEvent) => void} */
  #drag(tile, edge, down) {
    const handle = /** @type {HTMLElement} */ (down.target);
    const mark = this.#marks.of(tile.event);
    const grip = mark[edge] - tile.timeAt(down.clientX);
    const dragging = new AbortController();
    /** @param {PointerEvent} event */
    const to = ({ clientX }) => tile.moved(mark, edge, tile.timeAt(clientX) + grip);
    /** @type {(type: "pointermove" | "pointerup" | "lostpointercapture", act: (event: PointerEvent) => unknown) => void} */
    const on = (type, act) => handle.addEventListener(type, act, { signal: dragging.signal });
    handle.setPointerCapture(down.pointerId);
    on("pointermove", (event) => tile.show({ ...mark, ...to(event) }));
    on("pointerup", (event) => event.clientX !== down.clientX && this.#mark([tile], to(event)));
    on("lostpointercapture", () => {
      dragging.abort();
      this.refresh();
    });
  }

  /** Tiles are all of one size, so one is measured and none waits for the layout. */
  #draw() {
    const size = this.tiles[0]?.canvas.getBoundingClientRect();
    for (const { canvas, event } of this.tiles) drawPlots(canvas, event.plots, size);
  }
}
