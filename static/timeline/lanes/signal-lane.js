import { clamp } from "../spans.js";
import { Spectrogram } from "../streams/spectrogram.js";
import { traceOf, valueAt } from "../streams/traces.js";
import { valueAxis } from "../view/drawing.js";
import { colour, series } from "../view/theme.js";
import { drawTrace, rangeOf, roomy } from "../view/trace.js";
import { drawBackdrop } from "./backdrop.js";
import { DamagedLane } from "./damaged-lane.js";
import { Legend } from "./legend.js";
import { StreamLane } from "./stream-lane.js";

/** @import {Hover, Point} from "./lane.js" */
/** @import {Stream} from "../streams/stream.js" */
/** @import {Part} from "../streams/traces.js" */
/** @import {Timeline} from "../timeline.js" */
/** @import {ChannelGroup} from "../types.js" */
/** @import {Frame} from "../view/drawing.js" */
/** @typedef {{column: number, colour: string, trace: ReturnType<typeof traceOf>}} Plot */

const GAINS = { least: 0.1, most: 1000 };
const MODES = {
  waveform: "Waveform",
  apart: "Channels apart",
  magnitude: "Magnitude",
  spectrogram: "Spectrogram",
};
const AXES = ["x", "y", "z", "w"];
/** A spectrum's peaks lie about this far under the waveform's. */
const SPECTRUM_UNDER_PEAK_DB = 15;

/** @type {(stream: Stream, frame: Frame) => import("../streams/traces.js").Scale} */
const scaleOf = (stream, { view, width }) => ({
  origin: view.x(stream.toTrial(0)),
  perSecond: stream.stretch / view.secondsPerPixel,
  width,
});

/** @param {ChannelGroup["channels"]} channels Gives their range over the whole stream. */
function wholeRange(channels) {
  const values = channels.flatMap(({ low, high }) => [low ?? Number.NaN, high ?? Number.NaN]);
  return roomy(rangeOf([{ xs: [], values }]));
}

/** The channels of one stream that share a quantity and a unit. */
export class SignalLane extends StreamLane {
  /** @type {Part[]} */
  #parts = [];
  #complete = false;
  #legend = new Legend();
  /** @type {Spectrogram | undefined} */
  #spectrogram;
  #group;

  /**
   * @param {Timeline} timeline
   * @param {Stream} stream
   * @param {ChannelGroup} group
   */
  constructor(timeline, stream, group) {
    const { name, groups } = stream.info;
    const title = groups.length > 1 ? `${name} · ${group.name}` : name;
    super(timeline, stream, { id: `stream/${name}/${group.name}`, title });
    this.#group = group;
    this.details.append(this.#legend.element);
    this.#showLegend();
    timeline.layout.changed.on(() => this.#showLegend());
  }

  get complete() {
    return this.#complete;
  }

  get #mode() {
    const { mode = "waveform" } = this.settings;
    return this.#offers(mode) ? mode : "waveform";
  }

  /** @param {string} mode */
  #offers(mode) {
    const { magnitude, channels } = this.#group;
    return { magnitude: magnitude !== null, apart: channels.length > 1 }[mode] ?? true;
  }

  get #entries() {
    const { channels, magnitude, unit } = this.#group;
    if (this.#mode === "magnitude" && magnitude !== null) {
      return [{ name: "magnitude", column: magnitude, colour: series(3), unit }];
    }
    const byAxis = new Set(channels.map(({ axis }) => axis || null)).size === channels.length;
    return channels.map(({ name, axis, column }, index) => ({
      name,
      label: byAxis && channels.length > 1 ? axis || name : name,
      column,
      colour: series(byAxis && AXES.includes(axis) ? AXES.indexOf(axis) : index),
      unit,
    }));
  }

  get #drawn() {
    return this.#entries.filter(({ name }) => !this.settings.muted?.includes(name));
  }

  /** @param {Frame} frame */
  draw(frame) {
    const { pen, view } = frame;
    const { stream } = this;
    const cover = stream.samples.cover(stream.inView(view), view.secondsPerPixel);
    this.#parts = cover.parts;
    this.#complete = cover.complete;
    const entries = this.#drawn;
    if (this.#mode === "spectrogram" && entries.length) {
      this.#drawSpectrogram(frame, entries[0].column);
      return;
    }
    const scale = scaleOf(stream, frame);
    const traces = entries.map(({ column }) => traceOf(cover.parts, column, scale));
    drawBackdrop(frame, this.timeline);
    const plots = entries.map((entry, index) => ({ ...entry, trace: traces[index] }));
    if (this.#mode !== "apart") {
      this.#plot(frame, plots);
      return;
    }
    const height = frame.height / plots.length;
    for (const plot of plots) {
      this.#plot({ ...frame, height }, [plot]);
      pen.translate(0, height);
    }
  }

  /**
   * Some channels on one scale.
   * @param {Frame} frame
   * @param {Plot[]} plots
   */
  #plot(frame, plots) {
    const { y, writeValues } = valueAxis(frame, this.#magnified(plots));
    frame.pen.globalAlpha = plots.length > 1 ? 0.82 : 1;
    for (const plot of plots) drawTrace(frame, plot.trace, y, colour(plot.colour));
    writeValues();
  }

  /**
   * A plain drawing for the overview, with tiles of its own.
   * @param {() => void} arrived
   */
  sketcher(arrived) {
    const { stream } = this;
    const tiles = stream.sampleTiles(arrived);
    const column = this.#group.magnitude ?? this.#group.channels[0].column;
    /** @param {Frame} frame */
    return (frame) => {
      const { parts } = tiles.cover(stream.inView(frame.view), frame.view.secondsPerPixel);
      const trace = traceOf(parts, column, scaleOf(stream, frame));
      const [low, high] = roomy(rangeOf([trace]));
      /** @param {number} value */
      const y = (value) => frame.height - ((frame.height - 2) * (value - low)) / (high - low);
      frame.pen.globalAlpha = 0.6;
      drawTrace(frame, trace, y, colour("--muted"));
      frame.pen.globalAlpha = 1;
    };
  }

  /** @param {number} time */
  readOut(time) {
    const own = this.stream.toOwn(time);
    const parts = own >= 0 && own < this.stream.info.duration ? this.#parts : [];
    this.#legend.readOut(this.#entries.map(({ column }) => valueAt(parts, column, own)));
  }

  /** @type {(point: Point) => Hover} */
  hover({ time, y }) {
    if (this.#mode !== "spectrogram") return {};
    return { tip: this.#spectrogram?.describe(time, 1 - y / this.height) };
  }

  /** @param {number} factor */
  magnify(factor) {
    this.configure({ gain: clamp((this.settings.gain ?? 1) * factor, GAINS.least, GAINS.most) });
  }

  menu() {
    const { fit = false } = this.settings;
    return [
      ...Object.entries(MODES)
        .filter(([mode]) => this.#offers(mode))
        .map(([mode, label]) => ({
          label,
          checked: mode === this.#mode,
          run: () => this.configure({ mode }),
        })),
      { label: "Scale up", run: () => this.magnify(2) },
      { label: "Scale down", run: () => this.magnify(0.5) },
      { label: "Scale to the view", checked: fit, run: () => this.configure({ fit: !fit }) },
      { label: "Reset the scale", run: () => this.configure({ gain: 1, fit: false }) },
      ...super.menu(),
    ];
  }

  /** @type {(plots: Plot[]) => [number, number]} */
  #magnified(plots) {
    const channels = this.#group.channels.filter((one) =>
      plots.some(({ column }) => column === one.column),
    );
    const { fit, gain = 1 } = this.settings;
    const toView = fit || this.#mode === "magnitude";
    const [low, high] = toView
      ? roomy(rangeOf(plots.map(({ trace }) => trace)))
      : wholeRange(channels);
    // Grow about where the signal rests, so that it stays in sight.
    const means = channels.map(({ mean }) => mean ?? 0);
    const mean = means.reduce((sum, one) => sum + one, 0) / (means.length || 1);
    const rest = toView ? (low + high) / 2 : clamp(mean, low, high);
    return [rest - (rest - low) / gain, rest + (high - rest) / gain];
  }

  /**
   * @param {Frame} frame
   * @param {number} column
   */
  #drawSpectrogram(frame, column) {
    if (this.#spectrogram?.column !== column) {
      this.#spectrogram = new Spectrogram(this.stream, column, this.timeline.redraw);
    }
    const [low, high] = wholeRange(this.#group.channels.filter((one) => one.column === column));
    const peak = (high - low) / 2 / (this.settings.gain ?? 1);
    this.#spectrogram.draw(frame, 20 * Math.log10(peak) - SPECTRUM_UNDER_PEAK_DB);
    this.#complete &&= this.#spectrogram.complete;
  }

  #showLegend() {
    const { muted = [] } = this.settings;
    const state = JSON.stringify([this.#mode, muted]);
    if (this.#legend.element.dataset.state === state) return;
    this.#legend.element.dataset.state = state;
    this.#legend.show(this.#entries, muted, (names) => this.configure({ muted: names }));
  }
}

/**
 * @param {Timeline} timeline
 * @param {Stream} stream
 */
export function lanesOf(timeline, stream) {
  const { name, kind, groups } = stream.info;
  if (stream.info.damage) return [new DamagedLane(timeline, stream.info)];
  if (kind !== "video") return groups.map((group) => new SignalLane(timeline, stream, group));
  return [new StreamLane(timeline, stream, { id: `stream/${name}`, title: name, height: 44 })];
}
