/** The timeline page's entry point: puts the parts together. */

import { find, h, pageData } from "../web/dom.js";
import { TimelineApi } from "./api.js";
import { bindKeys } from "./commands/bindings.js";
import { LabelsLane } from "./lanes/labels-lane.js";
import { lanesOf } from "./lanes/signal-lane.js";
import { addOtherTiers } from "./lanes/tier-lane.js";
import { AlignPanel } from "./panels/align.js";
import { History } from "./panels/history.js";
import { Inspector } from "./panels/inspector.js";
import { Palette } from "./panels/palette.js";
import { LabelTable } from "./panels/table.js";
import { buildToolbar } from "./panels/toolbar.js";
import { saverFor, sendLeftOver } from "./saving/savers.js";
import { Timeline } from "./timeline.js";
import { followAddress } from "./view/address.js";

/** @import {PageData} from "./types.js" */

const REFRESH_MS = 4000;

/** @param {Timeline} timeline */
function assemble(timeline) {
  const { stack, side, streams, data, overlay, notice } = timeline;
  bindKeys(timeline);
  stack.add(new LabelsLane(timeline), "track");
  addOtherTiers(timeline);
  for (const lane of streams.flatMap((stream) => lanesOf(timeline, stream)))
    stack.add(lane, "streams");
  stack.overview.sketch = timeline.topSignal?.sketcher(timeline.redrawAll);
  new Palette(timeline);
  new LabelTable(timeline);
  if (data.may_align && streams.length) new AlignPanel(timeline);
  if (data.track) new History(timeline, data.track.id);
  const centre = h(
    "div",
    { class: "workspace-centre" },
    stack.element,
    notice,
    new Inspector(timeline).element,
  );
  find("#timeline-tools").append(...buildToolbar(timeline));
  find("#timeline-body").append(centre, side.element, overlay.tooltip);
}

/** @param {HTMLElement} root A clicked button must not keep the focus, or Space would press it. */
function keepKeysForTheTimeline(root) {
  const letGo = () =>
    document.activeElement instanceof HTMLElement && document.activeElement.blur();
  root.addEventListener("mousedown", (event) => {
    if (!(event.target instanceof Element && event.target.closest("button"))) return;
    event.preventDefault();
    letGo();
  });
  root.addEventListener("keydown", ({ key }) => key === "Escape" && letGo());
}

/** @param {Timeline} timeline */
function keepInStep({ saver, watcher }) {
  const refresh = () => {
    if (document.hidden || saver.state === "offline") return;
    watcher.refresh();
    saver.refresh();
  };
  setInterval(refresh, REFRESH_MS);
  addEventListener("focus", refresh);
  addEventListener("online", () => saver.state === "offline" && saver.flush());
}

/**
 * The page is busy until labels and signals are all drawn.
 * @param {Timeline} timeline
 * @param {HTMLElement} root
 */
function firstPaint({ painted, stack, redraw }, root) {
  return new Promise((resolve) => {
    painted.on(() => {
      const busy = String(!stack.visible.every((lane) => lane.complete));
      if (root.getAttribute("aria-busy") !== busy) root.setAttribute("aria-busy", busy);
      if (busy === "false") resolve(undefined);
    });
    redraw();
  });
}

/** @param {Timeline} timeline */
async function extend(timeline) {
  const loading = timeline.data.extensions.map(({ module, config }) => ({
    config,
    loaded: import(module),
  }));
  const running = [];
  // Started in turn, so that buttons come in the same order each time.
  for (const [rank, { config, loaded }] of loading.entries()) {
    await loaded.catch(() => {});
    const toolbar = find("#timeline-extensions").appendChild(h("div", { class: "extension" }));
    const api = new TimelineApi(timeline, toolbar, rank + 1);
    running.push(loaded.then(({ default: setUp }) => setUp(api, config)));
  }
  for (const outcome of await Promise.allSettled(running)) {
    if (outcome.status === "fulfilled") continue;
    timeline.notify(`Part of this page could not be shown: ${outcome.reason.message}`, "error");
    console.error(outcome.reason);
  }
}

const root = find("#timeline");
/** @type {PageData} */
const data = pageData("timeline-data");
const saver = saverFor(data.user, data.track?.id ?? 0);
const loaded = saver.load();
const timeline = new Timeline(data, saver);
assemble(timeline);
followAddress(timeline);
keepKeysForTheTimeline(root);

timeline.editor.readOnlyReason ||= "The labels have not loaded. Reload the page.";
if (await timeline.attempt(loaded.then(() => true))) {
  timeline.editor.readOnlyReason = data.read_only_reason;
  saver.stateChanged.emit();
  timeline.settled.emit();
  keepInStep(timeline);
  firstPaint(timeline, root).then(() => performance.mark("timeline-painted"));
  await extend(timeline);
  root.dataset.ready = "";
  sendLeftOver(timeline);
}
