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
 * @property {boolean} replaces_streams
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
 * @property {string[]} doubts
 *
 * @typedef {string | number} ColumnKey
 * @typedef {{columns: ColumnKey[], name?: string, placement?: string, quantity?: string,
 *   unit?: string}} StreamEntry
 * @typedef {{path: string, streams?: StreamEntry[]} & Record<string, any>} Rule
 * @typedef {{files: Rule[], labels: Record<string, string>,
 *   placements: Record<string, string>}} Recipe
 *
 * @typedef {object} Columns
 * @property {boolean} needs_rate
 * @property {{key: ColumnKey, name: string, role: "time" | "labels" | "", plot: any}[]} columns
 * @property {StreamEntry[]} streams
 *
 * @typedef {object} TrialOutline
 * @property {string} subject
 * @property {string} trial
 * @property {number} seconds
 * @property {{name: string, placement: string, channels: string[], rate_hz: number}[]} streams
 * @property {Record<string, number>} labels
 * @property {number} ignored_seconds
 * @property {string[]} files
 *
 * @typedef {object} Outline
 * @property {TrialOutline[]} trials
 * @property {boolean} is_partial
 * @property {string[]} questions
 * @property {Recipe | null} recipe
 * @property {string} recipe_text
 * @property {{files: number, item: number | null, marks: {text: string, role: string}[],
 *   streams: string[], label_sources: string[]}[]} rules
 * @property {{code: string, seconds: number}[]} codes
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
 * @typedef {(change: (recipe: Recipe, outline: Outline) => unknown) => void} EditRecipe
 * @typedef {(items: Item[], changes: (entry: Entry) => Partial<Entry>) => void} Correct
 */

export {};
