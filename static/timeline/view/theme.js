/** The stylesheet's tokens, for canvases, which cannot read CSS variables. */

/** @type {Map<string, string>} */
const colours = new Map();
/** @type {Map<string, string>} */
const inks = new Map();
/** @type {Map<string, CanvasPattern>} */
const hatches = new Map();
const probe = scratch(1);

const SERIES = 8;
export const FONT = "12px Inter, system-ui, sans-serif";
export const SMALL_FONT = "10.5px Inter, system-ui, sans-serif";

/** @param {number} size */
function scratch(size) {
  const canvas = Object.assign(document.createElement("canvas"), { width: size, height: size });
  return /** @type {CanvasRenderingContext2D} */ (
    canvas.getContext("2d", { willReadFrequently: true })
  );
}

/** @param {string} value A CSS colour, or the name of a token. */
export const css = (value) => (value.startsWith("--") ? `var(${value})` : value);

/** @param {number} index */
export const series = (index) => `--series-${(index % SERIES) + 1}`;

/** @param {string} value A CSS colour, or the name of a token. */
export function colour(value) {
  if (!value.startsWith("--")) return value;
  let resolved = colours.get(value);
  if (!resolved) {
    resolved = getComputedStyle(document.documentElement).getPropertyValue(value);
    colours.set(value, resolved);
  }
  return resolved;
}

/**
 * Black or white, whichever reads better on a fill.
 * @param {string} fill
 */
export function inkOn(fill) {
  let ink = inks.get(fill);
  if (!ink) {
    probe.fillStyle = fill;
    probe.fillRect(0, 0, 1, 1);
    const [red, green, blue] = Array.from(
      probe.getImageData(0, 0, 1, 1).data,
      (part) => (part / 255) ** 2.2,
    );
    ink = 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.19 ? "#0b0d10" : "#ffffff";
    inks.set(fill, ink);
  }
  return ink;
}

/** @param {string} value Gives diagonal stripes of that colour. */
export function hatch(value) {
  let pattern = hatches.get(value);
  if (!pattern) {
    const tile = scratch(8);
    tile.fillStyle = colour(value);
    for (let x = 0; x < 8; x++) tile.fillRect(x, 7 - x, 1, 1);
    pattern = /** @type {CanvasPattern} */ (tile.createPattern(tile.canvas, "repeat"));
    hatches.set(value, pattern);
  }
  return pattern;
}

/** @param {() => void} redraw Called after a switch between light and dark. */
export function watchTheme(redraw) {
  document.addEventListener("themechange", () => {
    colours.clear();
    hatches.clear();
    redraw();
  });
}
