/** What the gallery's route gives. Times are seconds on each trial's clock. */

/** @typedef {{start: number, end: number}} Span */
/** @typedef {Span & {activity: number}} Labelled */
/** @typedef {{low: (number | null)[][], high: (number | null)[][] | null}} Plot */
/** @typedef {{id: number, name: string, colour: string, hotkey: string}} Activity */
/** @typedef {{name: string, channels: string[], unit: string, low: number, high: number}} Lane */

/**
 * @typedef {object} Details
 * @property {number} track
 * @property {number | null} score
 * @property {string} origin
 * @property {Span} shown
 * @property {Labelled[]} neighbours
 * @property {(Plot | null)[]} plots
 */
/** @typedef {Labelled & Details} Listed A label, a suggestion or a hit. */

/**
 * @typedef {object} Stream
 * @property {number} stream
 * @property {number} offset
 * @property {number} drift_ppm
 * @property {number} duration
 * @property {string | null} media
 * @property {string | null} still
 */

/**
 * @typedef {object} Track
 * @property {number} id
 * @property {string} trial
 * @property {number} duration
 * @property {string} url
 * @property {string} read_only_reason
 * @property {Stream[]} streams
 */

/**
 * @typedef {object} Page
 * @property {number} total
 * @property {number} page
 * @property {boolean} needs_ranking
 * @property {number} common_length
 * @property {string[]} lanes_offered
 * @property {Lane[]} lanes
 * @property {Track[]} tracks
 * @property {Listed[]} events
 * @property {{id: number, summary: string} | null} undo
 */

/**
 * @typedef {object} Setting What the page was opened for.
 * @property {string} user
 * @property {string} url
 * @property {{show: "labels" | "suggestions" | "hits", activity?: number, track?: number, search?: number}} query
 * @property {Activity[]} activities
 * @property {number} most_lanes
 */

export {};
