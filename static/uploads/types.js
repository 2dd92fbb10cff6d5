/**
 * What the upload API sends.
 *
 * @typedef {object} Entry
 * @property {string} path
 * @property {"sensor" | "labels" | "skip"} use
 * @property {string} subject
 * @property {string} trial
 * @property {string} name
 * @property {Record<string, any>} options
 * @property {string} tier
 * @property {string} overlap
 * @property {boolean} replaces_truth
 *
 * @typedef {object} Item
 * @property {number} id
 * @property {Entry} entry
 * @property {"ready" | "question" | "problem" | "skipped" | "stored" | "duplicate"} status
 * @property {string} message
 * @property {{option: string, choices: {value: string, label: string}[]} | null} question
 * @property {string[]} warnings
 * @property {number[]} trial_ids
 * @property {any} [preview]
 * @property {string[]} [first_lines]
 *
 * @typedef {object} Upload
 * @property {number} id
 * @property {"receiving" | "reading" | "review" | "storing" | "done"} state
 * @property {string} layout
 * @property {import("../web/jobs.js").Job | null} job
 * @property {string[]} problems
 * @property {{number: number, path: string, size: number, received: number}[]} files
 * @property {Item[]} items
 *
 * @typedef {object} Config
 * @property {number} project
 * @property {number | null} trial
 * @property {number | null} upload
 * @property {[string, string][]} known the project's trials, by subject and name
 * @property {string[]} tiers
 * @property {string[]} kinds
 * @property {string[]} quantities
 * @property {Record<string, string>} overlapRules
 *
 * @typedef {{path: string, file: File}} Chosen
 * @typedef {(items: Item[], changes: (entry: Entry) => Partial<Entry>) => void} Correct
 */

export {};
