/**
 * The shapes that the timeline's modules share. Time is seconds on the trial's clock, rounded to
 * the microsecond, and spans are half-open.
 *
 * @typedef {{start: number, end: number}} Span
 * @typedef {"activity" | "ignored" | "marker"} Kind
 *
 * @typedef {object} Label
 * @property {string} uid Stays the same when the label is changed.
 * @property {number} start
 * @property {number} end
 * @property {Kind} kind
 * @property {number | null} activity
 * @property {string} origin person, import or model
 * @property {string} text
 *
 * @typedef {Span & Partial<Omit<Label, "uid">>} Piece A label that is yet to be made.
 *
 * @typedef {{done_until: number | null, finished: boolean}} Progress
 *
 * @typedef {Record<Kind, Label[]> & {progress: Progress}} Labels
 *   One sorted layer per kind. Never changed in place.
 *
 * @typedef {object} Change One undo step. A changed label is in both lists.
 * @property {Label[]} remove
 * @property {Label[]} add
 * @property {string} summary
 * @property {{before: Progress, after: Progress}} [progress]
 * @property {string[]} [trimmed] The uids of labels that only make room, and of what is left of them.
 * @property {(Span & {kind: Kind})[]} [cleared] Time that is to hold nothing but what is added.
 * @property {boolean} [restores] Whether it may bring deleted activities back.
 *
 * @typedef {object} Difference How a track's labels differ from an earlier revision's.
 * @property {number} revision
 * @property {Label[]} added
 * @property {string[]} removed
 * @property {number | null} done_until
 * @property {boolean} finished
 *
 * @typedef {object} Activity
 * @property {number} id
 * @property {string} name
 * @property {string} colour
 * @property {string} hotkey
 * @property {string} start_criterion
 * @property {string} stop_criterion
 * @property {boolean} [archived] Deleted, or merged into another.
 * @property {number | null} [merged_into]
 *
 * @typedef {{name: string, axis: string, column: number,
 *   low: number | null, high: number | null, mean: number | null}} Channel
 * @typedef {{name: string, unit: string, channels: Channel[], magnitude: number | null}} ChannelGroup
 * @typedef {{offset: number, drift_ppm: number}} Alignment
 * @typedef {Alignment & {stream: number}} StreamAlignment
 * @typedef {{duration: number, streams: (Alignment & {id: number})[]}} AlignedTrial
 *
 * @typedef {object} StreamInfo
 * @property {number} id
 * @property {string} name
 * @property {string} kind
 * @property {number} rate_hz
 * @property {number} duration On its own clock.
 * @property {ChannelGroup[]} groups Channels that can share a scale.
 * @property {string} damage Why its samples cannot be read, and the way out. Empty if they can.
 * @property {Alignment} alignment
 * @property {string | null} media Where a browser can play it from.
 *
 * @typedef {object} LaneSettings
 * @property {number} [height]
 * @property {boolean} [hidden]
 * @property {number} [gain]
 * @property {boolean} [fit] Scale to what is in view, not to the whole stream.
 * @property {string} [mode]
 * @property {string[]} [muted] Names of channels that are not drawn.
 *
 * @typedef {object} Layout
 * @property {number} version
 * @property {string[]} order
 * @property {Record<string, LaneSettings>} lanes
 * @property {boolean} clock
 * @property {boolean} snap
 * @property {number} side_width
 *
 * @typedef {{id: number, name: string, activities: Activity[], archived: Activity[]}} Tier
 * @typedef {Tier & {track: number | null}} OtherTier
 *
 * @typedef {object} PageData What the server puts in the page.
 * @property {string} user In this project. Unlike an id, no other harweb at this address has it.
 * @property {{id: number, name: string, duration: number, project: number,
 *   clock_zero: number | null, zone: string}} trial
 * @property {Tier} tier
 * @property {OtherTier[]} other_tiers
 * @property {{id: number, name: string, editable: boolean} | null} track
 * @property {string} read_only_reason
 * @property {boolean} may_align
 * @property {boolean} may_add_activities
 * @property {StreamInfo[]} streams
 * @property {string} streams_version
 * @property {Layout} layout
 * @property {{activities: string, next: string | null, previous: string | null}} links
 * @property {"trial" | "assignment"} steps_through What `next` and `previous` lead to.
 * @property {{module: string, config: object}[]} extensions
 */

export {};
