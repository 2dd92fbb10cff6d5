import { h } from "../../web/dom.js";
import { drawBar, drawNote, eachVisible, short } from "../view/drawing.js";
import { colour } from "../view/theme.js";
import { Lane } from "./lane.js";

/** @import {LaneOptions, MenuItem} from "./lane.js" */
/** @import {Stream} from "../streams/stream.js" */

/** A lane that belongs to a stream. As it stands it shows only where the stream lies: a video. */
export class StreamLane extends Lane {
  note = h("span", { class: "lane-note" });

  /**
   * @param {import("../timeline.js").Timeline} timeline
   * @param {Stream} stream
   * @param {LaneOptions} options
   */
  constructor(timeline, stream, options) {
    super(timeline, options);
    this.stream = stream;
    this.details.append(this.note);
  }

  /** @param {import("../view/drawing.js").Frame} frame */
  draw(frame) {
    const { pen, view, height } = frame;
    const { stream } = this;
    const { rate_hz, media } = stream.info;
    if (stream.span.end <= view.start || stream.span.start >= view.end) {
      drawNote(frame, "No video at this time");
    }
    const text = media ? `Video, ${short(rate_hz)} frames a second` : "This video cannot be played";
    eachVisible(view, [stream.span], (_, left, width) => {
      drawBar(pen, [left, 6, width, height - 12], colour("--surface-2"), text);
    });
    if (view.secondsPerPixel * rate_hz > 1 / 8) return;
    const { start, end } = stream.inView(view);
    pen.fillStyle = colour("--muted");
    const last = Math.min(end, stream.info.duration) * rate_hz;
    for (let index = Math.max(Math.ceil(start * rate_hz), 0); index < last; index++) {
      pen.fillRect(Math.round(view.x(stream.toTrial(index / rate_hz))), height - 13, 1, 7);
    }
  }

  /** @param {number} time */
  readOut(time) {
    const own = this.stream.toOwn(time);
    const { duration, rate_hz } = this.stream.info;
    const inside = own >= 0 && own < duration;
    this.note.textContent = inside ? `frame ${Math.floor(own * rate_hz + 1e-3)}` : "";
  }

  /** @returns {MenuItem[]} */
  menu() {
    const { stream, timeline } = this;
    const { transport, player } = timeline;
    const unit = stream.info.kind === "video" ? "frames" : "samples";
    const stepping = {
      label: `Step by its ${unit}`,
      checked: transport.stepping === stream,
      run: () => {
        transport.stepping = stream;
      },
    };
    const sound = {
      label: "Play its sound",
      checked: player.isHeard(stream),
      run: () => player.toggleSound(stream),
    };
    return stream.info.media ? [stepping, sound] : [stepping];
  }
}
