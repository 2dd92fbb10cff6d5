/** Turns mouse, pen and wheel events over a lane into hovers, drags, pans and zooms. */

import { between, clamp } from "../spans.js";

/** @import {Drag, Lane, Point} from "../lanes/lane.js" */
/** @import {Timeline} from "../timeline.js" */

const DRAG_FROM_PIXELS = 3;
const RANGE_GRIP = 4;
const ZOOM_PER_PIXEL = 0.003;
const PINCH_PER_PIXEL = 0.012;
const LINE_PIXELS = 30;
const MIDDLE_BUTTON = 1;

/** @type {(lane: Lane, event: MouseEvent) => Point} */
function pointOf({ canvas, timeline }, event) {
  const box = canvas.getBoundingClientRect();
  const x = event.clientX - box.left;
  return { x, y: event.clientY - box.top, time: timeline.view.time(x), event };
}

/**
 * The far edge of the selected range, if the pointer is on its near one.
 * @type {(timeline: Timeline, point: Point) => number | undefined}
 */
function farEdge({ selection: { range }, view }, { x }) {
  if (range && Math.abs(view.x(range.start) - x) <= RANGE_GRIP) return range.end;
  if (range && Math.abs(view.x(range.end) - x) <= RANGE_GRIP) return range.start;
  return undefined;
}

/** @type {(timeline: Timeline, from: Point) => Drag} */
function selectRange(timeline, from) {
  const { selection, snapper, transport } = timeline;
  /** @type {number | undefined} */
  let anchor;
  return {
    move: (point) => {
      anchor ??= farEdge(timeline, from) ?? snapper.snap(from);
      selection.setRange(between(anchor, snapper.snap(point)));
    },
    cancel: () => selection.clear(),
    click: () => {
      if (from.event.shiftKey) selection.setRange(between(transport.time, snapper.snap(from)));
      else {
        if (selection.inPoint === null) selection.clear();
        transport.seek(from.time);
      }
    },
  };
}

/** @type {(timeline: Timeline, from: Point) => Drag} */
const panView = ({ view }, from) => ({
  move: ({ time }) => view.pan(from.time - time),
  still: true,
});

/**
 * @param {Lane} lane
 * @param {PointerEvent} press
 */
function follow(lane, press) {
  const { timeline, canvas } = lane;
  const { view, snapper, overlay } = timeline;
  const from = pointOf(lane, press);
  const own =
    press.button === MIDDLE_BUTTON
      ? panView(timeline, from)
      : (timeline.tool?.press(lane, from) ?? lane.press(from));
  const selecting = selectRange(timeline, from);
  const drag = own?.move ? own : { ...selecting, ...own };
  const listening = new AbortController();
  const { signal } = listening;
  let latest = press;
  let moved = false;
  /** @type {KeyboardEvent | undefined} */
  let earlyKey;

  /** @param {(() => void) | undefined} finish */
  const stop = (finish) => {
    listening.abort();
    finish?.();
    snapper.release();
  };
  const scrollAtEdge = () => {
    if (signal.aborted) return;
    const { x } = pointOf(lane, latest);
    const beyond = clamp(x - clamp(x, 0, view.width), -80, 80);
    if (moved && beyond && !drag.still) {
      view.pan(beyond * 0.3 * view.secondsPerPixel);
      drag.move?.(pointOf(lane, latest));
    }
    requestAnimationFrame(scrollAtEdge);
  };
  /** @param {PointerEvent} event */
  const onMove = (event) => {
    latest = event;
    moved ||= Math.hypot(event.x - press.x, event.y - press.y) >= DRAG_FROM_PIXELS;
    if (moved) drag.move?.(pointOf(lane, event));
  };
  /** @param {PointerEvent} event */
  const onUp = (event) => {
    stop(moved ? () => drag.end?.(pointOf(lane, event)) : drag.click);
    if (earlyKey && moved && drag.move === selecting.move) timeline.keys.tap(earlyKey);
  };
  /** @param {KeyboardEvent} event Other keys wait, so that nothing changes under the drag. */
  const onKey = (event) => {
    event.stopPropagation();
    event.preventDefault();
    if (event.key === "Escape") stop(drag.cancel);
    else if (event.key.length === 1 && !event.repeat) earlyKey = event;
  };

  overlay.tip(null);
  canvas.setPointerCapture(press.pointerId);
  canvas.addEventListener("pointermove", onMove, { signal });
  canvas.addEventListener("pointerup", onUp, { signal });
  canvas.addEventListener("pointercancel", () => stop(drag.cancel), { signal });
  window.addEventListener("keydown", onKey, { signal, capture: true });
  requestAnimationFrame(scrollAtEdge);
}

/**
 * @param {Lane} lane
 * @param {WheelEvent} event
 */
function onWheel(lane, event) {
  event.preventDefault();
  const { view } = lane.timeline;
  const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : LINE_PIXELS;
  const [across, down] = [event.deltaX * unit, event.deltaY * unit];
  if (event.altKey) lane.magnify(Math.exp(-down * ZOOM_PER_PIXEL));
  else if (event.shiftKey || Math.abs(across) > Math.abs(down)) {
    view.pan((across || down) * view.secondsPerPixel);
  } else {
    const pinching = event.ctrlKey && Math.abs(down) < 50;
    const factor = Math.exp(-down * (pinching ? PINCH_PER_PIXEL : ZOOM_PER_PIXEL));
    view.zoom(factor, pointOf(lane, event).time);
  }
}

/**
 * @param {Lane} lane
 * @param {boolean} onAxis Whether the lane shares the time axis, as all but the overview do.
 */
export function listen(lane, onAxis = true) {
  const { canvas, timeline } = lane;
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button > MIDDLE_BUTTON) return;
    if (event.button === MIDDLE_BUTTON) event.preventDefault();
    follow(lane, event);
  });
  canvas.addEventListener("pointermove", (event) => {
    const point = pointOf(lane, event);
    timeline.overlay.point(onAxis ? point.x : null);
    if (event.buttons) return;
    const { cursor, tip } = timeline.tool?.hover(lane) ?? lane.hover(point);
    const onRangeEdge = farEdge(timeline, point) !== undefined;
    canvas.style.cursor = cursor ?? (onRangeEdge ? "ew-resize" : "");
    timeline.overlay.tip(tip ? { lines: tip, event } : null);
  });
  canvas.addEventListener("pointerleave", () => {
    timeline.overlay.point(null);
    timeline.overlay.tip(null);
  });
  canvas.addEventListener("dblclick", (event) => lane.doubleClick(pointOf(lane, event)));
  canvas.addEventListener("wheel", (event) => onWheel(lane, event), { passive: false });
}
