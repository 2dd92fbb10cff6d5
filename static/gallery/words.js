/** Times and scores, as short as a tile needs them. */

/** @param {number} value */
export const figure = (value) => Number(value.toPrecision(3)).toLocaleString("en");

/** @param {number} seconds */
export function length(seconds) {
  if (seconds >= 7200) return `${figure(seconds / 3600)} h`;
  return seconds >= 120 ? `${figure(seconds / 60)} min` : `${figure(seconds)} s`;
}

/** @param {number} seconds As 1:02:03, or as 2:03 under an hour. */
export function clock(seconds) {
  const [hours, minutes, rest] = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(
    Math.floor,
  );
  const parts = hours ? [hours, minutes, rest] : [minutes, rest];
  return parts.map((part, at) => String(part).padStart(at ? 2 : 1, "0")).join(":");
}

/** @type {Record<string, (score: number) => [string, string]>} The figure, and what it means. */
export const SCORES = {
  labels: (score) => [`${score.toFixed(1)}×`, "Oddness: 1× is typical of the activity"],
  suggestions: (score) => [`${Math.floor(100 * score)}%`, "The model's confidence"],
  hits: (score) => [`${Math.floor(100 * score)}%`, "Similarity"],
};
