/** What was understood of a sensor file, with a control for each part. */

import { h } from "../web/dom.js";
import { counted } from "../web/words.js";
import { choice, field, textBox } from "./controls.js";
import { seriesColour, streamPlot } from "./plots.js";
import { arrayPicker, optionControl, withFieldNames } from "./reading-options.js";

/** @import {Config} from "./types.js" */
/** @import {SetOption} from "./reading-options.js" */

const MOST_STREAMS = 6;
const RARER_OPTIONS = ["date_order", "separator", "decimal", "missing", "encoding", "sheet"];

/**
 * @param {any} stream
 * @param {boolean} isPartial
 */
function streamFacts(stream, isPartial) {
  const place = [stream.subject, stream.trial, stream.name].filter(Boolean).join("/");
  const length = `${counted(stream.samples, stream.video ? "frame" : "sample")}, ${stream.duration_s.toFixed(1)} s`;
  const facts = [
    `${Number(stream.rate_hz.toPrecision(5))} Hz`,
    isPartial ? `the first ${length}` : length,
    stream.start && `from ${stream.start.replace("T", " ")}`,
    stream.video && `${stream.video.width} × ${stream.video.height} ${stream.video.codec}`,
    stream.video?.playable === false && "will be converted for the browser",
    ...Object.entries(stream.labels).map(([name, n]) => `${counted(n, "label")} in “${name}”`),
  ];
  return h("small", null, h("strong", null, place), " · ", facts.filter(Boolean).join(" · "));
}

/**
 * @param {any[]} streams
 * @param {Record<string, any>} options
 * @param {Config} config
 * @param {SetOption} set
 */
function channelTable(streams, options, config, set) {
  const skipped = /** @type {string[]} */ (options.skip_columns ?? []);
  const keepBox = (/** @type {string} */ column, /** @type {boolean} */ checked) => {
    const after = (/** @type {string[]} */ now = []) =>
      checked ? [...now, column] : now.filter((other) => other !== column);
    const onchange = () => set("skip_columns", after);
    return h("input", { type: "checkbox", ariaLabel: `Keep ${column}`, checked, onchange });
  };
  const rows = new Map();
  for (const [place, channel] of streams.flatMap((stream) => [...stream.channels.entries()])) {
    const { column } = channel;
    const change = (/** @type {string} */ part) => (/** @type {string} */ value) =>
      set("channels", (/** @type {Record<string, object>} */ now = {}) => ({
        ...now,
        [column]: { ...now[column], [part]: value },
      }));
    const text = (/** @type {string} */ part) =>
      textBox(`The ${part} of ${column}`, channel[part], change(part), { class: "small" });
    const quantities = config.quantities.map((name) => [name, name.replaceAll("_", " ")]);
    const swatch = h("span", { class: "swatch", style: { background: seriesColour(place) } });
    const cells = [
      [keepBox(column, true), swatch],
      text("name"),
      choice(`The quantity of ${column}`, channel.quantity, quantities, change("quantity")),
      text("axis"),
      text("unit"),
    ];
    rows.set(
      column,
      h(
        "tr",
        { title: column },
        cells.map((cell) => h("td", null, cell)),
      ),
    );
  }
  const leftOut = skipped.map((column) =>
    h("tr", null, h("td", null, keepBox(column, false)), h("td", { colSpan: 4 }, column)),
  );
  const headings = ["Keep", "Channel", "Quantity", "Axis", "Unit"];
  const head = h(
    "thead",
    null,
    h(
      "tr",
      null,
      headings.map((text) => h("th", null, text)),
    ),
  );
  const body = h("tbody", null, [...rows.values()], leftOut);
  return body.rows.length ? h("table", { class: "channels" }, head, body) : null;
}

/**
 * @param {any} preview null if the file could not be read
 * @param {Record<string, any>} options
 * @param {Config} config
 * @param {SetOption} set
 */
export function sensorDetails(preview, options, config, set) {
  /** @type {any[]} */
  const streams = preview?.streams ?? [];
  const [first] = streams.filter((stream) => !stream.video);
  const control = (/** @type {string} */ option, found = "") =>
    field(optionControl(option, options, set, { found, columns: preview?.columns }));
  const kinds = [["", options.kind ? "automatic" : first?.kind], ...config.kinds.map((k) => [k])];
  const placement = options.placement ?? (streams.length === 1 ? streams[0].placement : "");
  const isTable = !preview || preview.columns.length > 0;
  // Where there are timestamps, the rate is measured, and the field only says what it should be.
  const rate = preview?.time_column
    ? { label: "Nominal rate (Hz)", found: `${first?.nominal_rate_hz ?? "not stated"}` }
    : { found: first && `${Number(first.rate_hz.toPrecision(5))}` };
  const hasSound = options.sound_track !== false;
  const pictures = streams
    .slice(0, MOST_STREAMS)
    .flatMap((stream) => [streamFacts(stream, preview.partial), stream.plot && streamPlot(stream)]);
  return [
    preview?.arrays?.length > 1 && arrayPicker(preview.arrays, set),
    ...pictures,
    streams.length > MOST_STREAMS && h("small", null, `${streams.length} streams in all.`),
    ...(preview?.notes ?? []).map((/** @type {string} */ note) =>
      h("small", null, withFieldNames(note)),
    ),
    h(
      "div",
      { class: "fields" },
      isTable && control("time_column", preview && (preview.time_column || "none")),
      isTable && control("time_unit", preview?.time_unit),
      isTable && field(optionControl("rate_hz", options, set, rate)),
      first && field(choice("Kind", options.kind, kinds, (value) => set("kind", value))),
      field(textBox("Placement", placement, (value) => set("placement", value))),
      (isTable || first?.start) && control("zone", first?.zone),
    ),
    streams.some((stream) => stream.video) &&
      h(
        "label",
        null,
        h("input", {
          type: "checkbox",
          checked: hasSound,
          onchange: () => set("sound_track", !hasSound),
        }),
        " Make its sound a stream",
      ),
    channelTable(streams, options, config, set),
    isTable &&
      h(
        "details",
        { class: "more-options", open: !preview },
        h("summary", null, "More ways to read it"),
        h(
          "div",
          { class: "fields" },
          ["label", "subject", "trial", "sensor"].map((role) => control(`${role}_column`)),
          RARER_OPTIONS.map((name) => control(name)),
          (!preview || preview.arrays?.length > 0) && control("arrays"),
          !preview && control("skip_columns"),
        ),
      ),
  ];
}
