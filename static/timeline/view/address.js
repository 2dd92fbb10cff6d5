/** The view, kept in the page's address, so that a link reopens it exactly. */

import { debounced } from "../signal.js";
import { exact } from "../spans.js";

/** @import {Timeline} from "../timeline.js" */

/** Safari refuses more than a hundred address changes in ten seconds. */
const WRITE_AFTER_MS = 200;
/** More selected labels than this would not fit in a link. They survive only a reload. */
const MOST_IN_ADDRESS = 30;

/** @param {string} name */
export const param = (name) => new URLSearchParams(location.search).get(name);

/** @param {Record<string, string | number | null>} values Null takes a parameter away. */
export function setParams(values) {
  const address = new URL(location.href);
  for (const [name, value] of Object.entries(values)) {
    if (value === null) address.searchParams.delete(name);
    else address.searchParams.set(name, String(value));
  }
  if (address.href !== location.href) history.replaceState(history.state, "", address);
}

/** @param {string | null} text */
const numberIn = (text) =>
  text?.trim() && Number.isFinite(Number(text)) ? Number(text) : undefined;

/** @param {Timeline} timeline */
export function writeAddress({ view, selection, transport, side, data }) {
  const whole = view.length >= view.duration;
  const { span } = selection;
  const uids = [...selection.uids];
  const inAddress = uids.length > MOST_IN_ADDRESS ? [] : uids;
  if (inAddress !== uids) history.replaceState({ ...history.state, selected: uids }, "");
  setParams({
    track: data.track?.id ?? null,
    start: whole ? null : exact(view.start),
    end: whole ? null : exact(view.end),
    mark: span ? `${span.start},${span.end}` : exact(transport.time) || null,
    selected: uids.length ? inAddress.map(encodeURIComponent).join(",") : null,
    panel: side.current === "activities" ? null : side.current,
    // Without these, a point mark alone would reopen zoomed in.
    ...(whole && (span || transport.time) ? { start: 0 } : {}),
  });
}

/** The uids of the selected labels, or null if `mark` is a range or a moment. */
function selectedInAddress() {
  const selected = param("selected");
  if (selected === null) return null;
  if (!selected) return history.state?.selected ?? [];
  // Unlike decodeURIComponent, this bears a mangled link.
  return selected.split(",").map((uid) => new URLSearchParams(`uid=${uid}`).get("uid"));
}

/** @param {Timeline} timeline */
export function followAddress(timeline) {
  const { view, selection, transport, side, data } = timeline;
  // Without it, a link would open whichever track is its reader's to label.
  setParams({ track: data.track?.id ?? null });
  const [start, end] = [numberIn(param("start")), numberIn(param("end"))];
  const [markStart, markEnd] = (param("mark") ?? "").split(",").map(numberIn);
  if (markStart !== undefined) {
    const mark = { start: markStart, end: markEnd ?? markStart };
    const uids = selectedInAddress();
    if (uids) selection.setUids(uids);
    else selection.setRange(mark);
    transport.seek(markStart);
    if (markEnd === undefined) view.show(markStart - 15, markStart + 15);
    else view.frame(mark);
  }
  if (start !== undefined || end !== undefined) view.show(start ?? 0, end ?? view.duration);
  if (markStart === undefined) transport.seek(view.start);

  const write = debounced(() => writeAddress(timeline), WRITE_AFTER_MS);
  for (const signal of [view.changed, selection.changed, transport.jumped, side.changed])
    signal.on(write);

  // Links to another tier or track of this trial open at the same place.
  document.addEventListener("click", ({ target }) => {
    const link = target instanceof Element && target.closest("a[data-keeps-view]");
    if (!(link instanceof HTMLAnchorElement)) return;
    const address = new URL(link.href);
    address.searchParams.set("start", String(exact(view.start)));
    address.searchParams.set("end", String(exact(view.end)));
    link.href = address.href;
  });
}
