import { find, h } from "../web/dom.js";
import { server } from "./server.js";
import { Signal } from "./signal.js";
import { lengthText } from "./view/clock.js";
import { button } from "./view/controls.js";

/** @import {AlignedTrial, StreamAlignment} from "./types.js" */

/** Follows what others do to the trial's streams and length, and to the tier's activities. */
export class Watcher {
  /** Emitted when a stream has moved. */
  realigned = new Signal();
  #timeline;

  /** @param {import("./timeline.js").Timeline} timeline */
  constructor(timeline) {
    this.#timeline = timeline;
    timeline.saver.alignments = () => this.alignments;
  }

  /** @returns {StreamAlignment[]} */
  get alignments() {
    return this.#timeline.streams.map(({ info }) => ({ stream: info.id, ...info.alignment }));
  }

  async refresh() {
    const { data, activities, selection, notify } = this.#timeline;
    const [before, known] = [this.alignments, activities.all.length];
    const state = await server.state(data.trial.id, data.tier.id).catch(() => null);
    // This tab's own change may have overtaken the answer.
    if (!state || this.movesSince(before).length || activities.all.length !== known) return;
    const news = activities.update(state.activities);
    if (state.streams_version !== data.streams_version) {
      data.streams_version = state.streams_version;
      const text = "This trial's streams have changed since you opened it. ";
      const reload = button("Reload", () => location.reload(), { class: "small" });
      find("#timeline").before(h("p", { class: "notice warning", role: "alert" }, text, reload));
    }
    this.take(state);
    const moves = this.movesSince(before);
    if (moves.length) {
      // A range was chosen on the signal as it lay.
      if (!selection.uids.size) selection.clear();
      news.push("Somebody has changed the alignment.", ...moves, "Labels keep their times.");
    }
    if (news.length) notify(news.join(" "), "error");
  }

  /** @param {AlignedTrial} trial As the server has it. */
  take({ duration, streams: aligned }) {
    const { streams, view, player, snapper, redrawAll } = this.#timeline;
    const before = this.alignments;
    for (const { id, offset, drift_ppm } of aligned) {
      const stream = streams.find(({ info }) => info.id === id);
      if (!stream || describeMove(stream.info.alignment, { offset, drift_ppm }) === "") continue;
      stream.alignment = stream.info.alignment = { offset, drift_ppm };
    }
    if (!this.movesSince(before).length && duration === this.#timeline.data.trial.duration) return;
    view.duration = this.#timeline.data.trial.duration = duration;
    view.pan(0);
    player.sync(true);
    snapper.findChangePoints();
    redrawAll();
    this.realigned.emit();
  }

  /** @param {StreamAlignment[]} earlier Gives a sentence for each stream that lies otherwise now. */
  movesSince(earlier) {
    return this.#timeline.streams.flatMap(({ info }) => {
      const was = earlier.find(({ stream }) => stream === info.id);
      const move = was && describeMove(was, info.alignment);
      return move ? `${info.name} ${move}.` : [];
    });
  }
}

/** @type {(from: import("./types.js").Alignment, to: import("./types.js").Alignment) => string} */
function describeMove(from, to) {
  const by = to.offset - from.offset;
  const shift = by && `has moved ${lengthText(Math.abs(by))} ${by > 0 ? "later" : "earlier"}`;
  const drift = to.drift_ppm !== from.drift_ppm && `has a drift of ${to.drift_ppm} ppm`;
  return [shift, drift].filter(Boolean).join(" and ");
}
