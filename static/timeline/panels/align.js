import { h } from "../../web/dom.js";
import { StreamLane } from "../lanes/stream-lane.js";
import { server } from "../server.js";
import { exact } from "../spans.js";
import { Aligner, alignmentThrough } from "../streams/aligner.js";
import { parseElapsed } from "../view/clock.js";
import { button, field, textBox } from "../view/controls.js";

/** @import {Drag, Lane, Point} from "../lanes/lane.js" */
/** @import {Stream} from "../streams/stream.js" */

const MOMENTS = ["First", "Second"];

/** @type {(streams: Stream[]) => HTMLSelectElement} */
const chooser = (streams) =>
  h("select", {}, ...streams.map(({ info }) => h("option", {}, info.name)));

/** @type {(title: string, ...content: HTMLElement[]) => HTMLElement} */
const section = (title, ...content) => h("section", {}, h("h3", {}, title), ...content);

/** Four ways to put a stream on the trial's clock: drag, type, mark moments, or cross-correlate. */
export class AlignPanel {
  #offset = textBox((text) => this.#typed({ offset: parseElapsed(text) }, text));
  #drift = textBox((text) =>
    this.#typed({ drift_ppm: Number(text.replace(",", ".") || "?") }, text),
  );
  /** @type {(number | undefined)[][]} Per moment: its own time in the stream and in the reference. */
  #marks = [[], []];
  #markButtons = MOMENTS.map((name, moment) =>
    ["stream", "reference"].map((which, side) =>
      button("", () => this.#mark(moment, side), {
        "aria-label": `Mark the ${name.toLowerCase()} moment in the ${which}`,
      }),
    ),
  );
  #markHeads = [h("th", {}), h("th", {})];
  #apply = button("Align the moments", () => this.#applyMarks());
  #undo = button("Undo", () => this.#aligner.undo(), { "aria-label": "Undo the alignment" });
  #suggestion = h("div", { class: "panel-note", role: "status" });
  #timeline;
  #aligner;
  #moving;
  #fixed;

  /** @param {import("../timeline.js").Timeline} timeline */
  constructor(timeline) {
    this.#timeline = timeline;
    const { streams, side, keys } = timeline;
    this.#aligner = new Aligner(timeline);
    this.#moving = chooser(streams);
    this.#fixed = chooser(streams);
    this.#moving.selectedIndex = Math.min(1, streams.length - 1);
    for (const select of [this.#moving, this.#fixed]) {
      select.addEventListener("change", () => this.#choose(this.#stream));
    }
    this.#aligner.changed.on(() => this.#show());
    const tool = {
      advice: "Aligning: dragging a lane moves its stream. Shift+A goes back to labelling.",
      press: (/** @type {Lane} */ lane, /** @type {Point} */ point) => this.#drag(lane, point),
      hover: (/** @type {Lane} */ lane) =>
        lane instanceof StreamLane ? { cursor: "grab" } : undefined,
    };
    side.changed.on(() => {
      timeline.tool = side.current === "align" ? tool : null;
      timeline.stack.element.classList.toggle("aligning", side.current === "align");
      this.#show();
    });
    side.add({ id: "align", title: "Align", element: this.#build() });
    const toggle = () => side.show(side.current === "align" ? "activities" : "align");
    keys.add("Edit", [{ key: "Shift+A", does: "Align streams, or stop", run: toggle }]);
  }

  get #stream() {
    return this.#timeline.streams[this.#moving.selectedIndex];
  }

  get #reference() {
    return this.#timeline.streams[this.#fixed.selectedIndex];
  }

  #build() {
    const reset = button("Reset", () =>
      this.#aligner.commit(this.#stream, { offset: 0, drift_ppm: 0 }),
    );
    const grid = h(
      "table",
      { class: "moments" },
      h("tr", {}, h("td", {}), ...this.#markHeads),
      ...MOMENTS.map((name, moment) =>
        h(
          "tr",
          {},
          h("th", {}, name),
          ...this.#markButtons[moment].map((mark) => h("td", {}, mark)),
        ),
      ),
    );
    const comparing = [
      field("Line it up with", this.#fixed),
      section(
        "By moments that both show",
        h(
          "p",
          { class: "panel-note" },
          "Put the playhead on a clap and mark it, in each stream. One moment sets the offset. A second, far from it, sets the drift too.",
        ),
        grid,
        this.#apply,
      ),
      section(
        "By cross-correlation",
        button("Suggest an offset", () => this.#suggest()),
        this.#suggestion,
      ),
    ];
    return h(
      "div",
      { class: "align" },
      h(
        "p",
        { class: "panel-note" },
        "While this panel is open, dragging a lane moves its stream. Samples and labels stay as they are.",
      ),
      field("Stream", this.#moving),
      field("Offset (s)", this.#offset),
      field("Drift (ppm)", this.#drift),
      h("div", { class: "panel-buttons" }, this.#undo, reset),
      ...(this.#timeline.streams.length > 1 ? comparing : []),
    );
  }

  /** @param {Stream} stream */
  #choose(stream) {
    const { streams } = this.#timeline;
    this.#moving.selectedIndex = streams.indexOf(stream);
    if (this.#reference === stream)
      this.#fixed.selectedIndex = streams[0] === stream && streams[1] ? 1 : 0;
    this.#marks = [[], []];
    this.#suggestion.replaceChildren();
    this.#show();
  }

  #show() {
    const pair = [this.#stream, this.#reference];
    const { offset, drift_ppm } = this.#stream.alignment;
    this.#offset.value = String(offset);
    this.#drift.value = String(drift_ppm);
    this.#undo.disabled = !this.#aligner.past.length;
    this.#apply.disabled = !this.#moments.length;
    pair.forEach((stream, side) => {
      this.#markHeads[side].textContent = stream.info.name;
      this.#markButtons.forEach((buttons, moment) => {
        const own = this.#marks[moment][side];
        buttons[side].textContent =
          own === undefined ? "Mark" : this.#timeline.clock.format(stream.toTrial(own));
      });
    });
  }

  /** @type {(typed: {offset?: number, drift_ppm?: number}, text: string) => void} */
  #typed(typed, text) {
    const alignment = { ...this.#stream.alignment, ...typed };
    if (Number.isFinite(alignment.offset + alignment.drift_ppm))
      this.#aligner.commit(this.#stream, alignment);
    else this.#timeline.notify(`“${text}” is not a number.`, "error");
    this.#show();
  }

  /** @type {(lane: Lane, from: Point) => Drag | undefined} */
  #drag(lane, from) {
    if (!(lane instanceof StreamLane)) return undefined;
    const { stream } = lane;
    const before = stream.alignment;
    /** @param {Point} point */
    const shifted = ({ time }) => ({ ...before, offset: exact(before.offset + time - from.time) });
    return {
      move: (point) => {
        if (stream !== this.#stream) this.#choose(stream);
        this.#aligner.preview(stream, shifted(point));
      },
      end: (point) => this.#aligner.commit(stream, shifted(point)),
      cancel: () => this.#aligner.preview(stream, before),
      click: () => this.#timeline.transport.seek(from.time),
    };
  }

  /** @type {(moment: number, side: number) => void} */
  #mark(moment, side) {
    const stream = side ? this.#reference : this.#stream;
    this.#marks[moment][side] = stream.toOwn(this.#timeline.transport.time);
    this.#show();
  }

  get #moments() {
    return this.#marks.flatMap(([own, other]) =>
      own === undefined || other === undefined
        ? []
        : [{ own, trial: this.#reference.toTrial(other) }],
    );
  }

  #applyMarks() {
    const alignment = alignmentThrough(this.#moments, this.#stream.alignment);
    if (Number.isFinite(alignment.drift_ppm)) this.#aligner.commit(this.#stream, alignment);
    else
      this.#timeline.notify("The two moments are the same one. Mark one near each end.", "error");
  }

  async #suggest() {
    const stream = this.#stream;
    this.#suggestion.textContent = "Comparing…";
    const found = await this.#timeline.attempt(
      server.suggestOffset(stream.info.id, this.#reference.info.id),
    );
    this.#suggestion.replaceChildren();
    if (!found || stream !== this.#stream) return;
    const accept = () => {
      this.#aligner.commit(stream, { ...stream.alignment, offset: found.offset });
      this.#suggestion.replaceChildren();
    };
    const verdict = found.confident ? "a clear match" : "a weak match, so check it by eye";
    const text = `Offset ${found.offset.toFixed(3)} s. Correlation ${found.correlation.toFixed(2)}: ${verdict}.`;
    this.#suggestion.append(h("p", {}, text), button("Accept the offset", accept));
  }
}
