/** Small pictures of a stream's start and of a label file. They follow the theme's colours. */

const WIDTH = 480;
const SERIES = 8;

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.append(...children);
  return element;
}

/**
 * @param {string} title
 * @param {number} height
 * @param {Element[]} shapes
 */
function picture(title, height, shapes) {
  const box = { viewBox: `0 0 ${WIDTH} ${height}`, preserveAspectRatio: "none", height };
  return svg("svg", { ...box, class: "preview-plot", role: "img", "aria-label": title }, ...shapes);
}

/** @param {number} place */
export function seriesColour(place) {
  return `var(--series-${(place % SERIES) + 1})`;
}

/**
 * Channels of one unit share a lane and its scale.
 * @param {{name: string, channels: {unit: string, quantity: string}[],
 *   plot: {low: (number | null)[][], high: (number | null)[][]}}} stream
 */
export function streamPlot({ name, channels, plot }) {
  const keys = channels.map((channel) => `${channel.quantity} ${channel.unit}`);
  const lanes = [...new Set(keys)].slice(0, 4);
  const laneHeight = lanes.length > 1 ? 52 : 88;
  const paths = lanes.flatMap((key, lane) => {
    const columns = [...keys.keys()].filter((column) => keys[column] === key).slice(0, SERIES);
    const seen = columns.flatMap((column) => [...plot.low[column], ...plot.high[column]]);
    const values = seen.filter((value) => value !== null);
    const [least, most] = [Math.min(...values), Math.max(...values)];
    const y = (/** @type {number} */ value) =>
      laneHeight * (lane + 0.95 - 0.9 * (most > least ? (value - least) / (most - least) : 0.5));
    return columns.map((column) => {
      const lows = plot.low[column];
      const steps = lows.map((low, place) => {
        if (low === null) return "";
        const x = (WIDTH * place) / Math.max(lows.length - 1, 1);
        const pen = typeof lows[place - 1] === "number" ? "L" : "M";
        return `${pen}${x},${y(low)}V${y(plot.high[column][place] ?? low)}`;
      });
      return svg("path", { d: steps.join(""), style: `stroke: ${seriesColour(column)}` });
    });
  });
  return picture(`The samples of ${name}`, laneHeight * lanes.length, paths);
}

/**
 * @param {[number, number, string][]} bands
 * @param {string[]} names in the order of their colours
 */
export function labelPlot(bands, names) {
  const scale = WIDTH / Math.max(...bands.map(([, end]) => end));
  const boxes = bands.map(([start, end, name]) => {
    const place = { x: start * scale, width: Math.max((end - start) * scale, 0.5), height: 28 };
    const style = `fill: ${seriesColour(Math.max(names.indexOf(name), 0))}`;
    return svg("rect", { ...place, style }, svg("title", {}, name));
  });
  return picture("The labels over time", 28, boxes);
}
