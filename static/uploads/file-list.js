/** An upload's files, grouped by the trial that each goes to. */

import { h } from "../web/dom.js";
import { counted } from "../web/words.js";
import { textBox } from "./controls.js";

/** @import {Config, Correct, Item, TrialOutline} from "./types.js" */

const MOST_DESTINATIONS = 100;
const BY_CONTENT = "For the trials that they name";
const BADGES = {
  ready: ["", "ready"],
  question: ["info", "needs an answer"],
  problem: ["error", "cannot be read"],
  skipped: ["", "skipped"],
  stored: ["ok", "stored"],
  duplicate: ["ok", "already there"],
};

/** @param {Item} item */
export function isSettled(item) {
  return item.status === "stored" || item.status === "duplicate";
}

/** @param {Item} item */
export function needsAttention(item) {
  return item.status === "question" || item.status === "problem";
}

/**
 * @param {Item} item
 * @param {boolean} isCurrent
 * @param {(item: Item) => void} onChoose
 * @param {string[]} destinations if its content says where it goes
 */
function fileRow(item, isCurrent, onChoose, destinations) {
  const [tone, text] = BADGES[item.status];
  const { path, use, name } = item.entry;
  const props = { type: "button", ariaLabel: path, ariaPressed: String(isCurrent), title: path };
  const button = h(
    "button",
    { ...props, class: "file quiet", onclick: () => onChoose(item) },
    h("span", { class: "grow" }, path.split("/").slice(-3).join("/")),
    h("small", null, { sensor: name, labels: "labels", skip: "" }[use]),
    item.warnings.length > 0 &&
      h("span", { class: "badge warning" }, counted(item.warnings.length, "warning")),
    h("span", { class: `badge ${tone}` }, text),
  );
  const more = destinations.length - MOST_DESTINATIONS;
  const shown = destinations.slice(0, MOST_DESTINATIONS).join(", ");
  const list = `Goes to ${shown}${more > 0 ? ` and ${more} more` : ""}`;
  return [button, shown && h("small", { class: "destinations" }, list)];
}

/**
 * @param {Item[]} items of one trial
 * @param {Config} config
 * @param {Correct} correct
 */
function trialHeading(items, config, correct) {
  const { subject, trial, path, use } = items[0].entry;
  if (use === "skip") return h("h2", null, "Not read");
  if (!subject) return h("h2", null, BY_CONTENT);
  const open = items.filter((item) => !isSettled(item));
  const [id, ...others] = new Set(items.flatMap((item) => item.trial_ids));
  const link = id && h("a", { class: "button small", href: `/trials/${id}/` }, "Open");
  if (!open.length || config.trial) {
    const title = others.length ? counted(others.length + 1, "trial") : `${subject}/${trial}`;
    return h("div", { class: "row" }, h("h2", { class: "grow" }, title), link || null);
  }
  const box = (/** @type {"subject" | "trial"} */ part) => {
    const change = (/** @type {string} */ value) => correct(open, () => ({ [part]: value }));
    const props = { class: "small", required: true, maxLength: 200 };
    return textBox(`The ${part} of ${path}`, items[0].entry[part], change, props);
  };
  const isKnown = config.known.some((known) => known[0] === subject && known[1] === trial);
  return h(
    "div",
    { class: "row" },
    h("small", null, "Subject"),
    box("subject"),
    h("small", null, "Trial"),
    box("trial"),
    isKnown && h("span", { class: "badge info" }, "adds to a stored trial"),
    link || null,
  );
}

/**
 * @param {Item[]} items
 * @param {TrialOutline[]} trials
 * @param {number | null} currentId
 * @param {Config} config
 * @param {(item: Item) => void} onChoose
 * @param {Correct} correct
 */
export function fileList(items, trials, currentId, config, onChoose, correct) {
  /** @type {Map<string, string[]>} */
  const byPath = new Map();
  for (const { subject, trial, files } of trials) {
    for (const path of files)
      byPath.set(path, [...(byPath.get(path) ?? []), `${subject}/${trial}`]);
  }
  const elsewhere = (/** @type {Item} */ { entry }) => {
    const found = byPath.get(entry.path) ?? [];
    const planned = `${entry.subject}/${entry.trial}`.toLowerCase();
    return found.some((name) => name.toLowerCase() !== planned) ? found : [];
  };
  /** @type {Map<string, Item[]>} */
  const groups = new Map();
  const isSkipped = (/** @type {Item} */ item) => Number(item.entry.use === "skip");
  for (const item of [...items].sort((a, b) => isSkipped(a) - isSkipped(b))) {
    const place = JSON.stringify([item.entry.subject, item.entry.trial]);
    const key = isSkipped(item) ? "" : elsewhere(item).length ? BY_CONTENT : place;
    groups.set(key, [...(groups.get(key) ?? []), item]);
  }
  return [...groups].map(([key, group]) =>
    h(
      "section",
      null,
      key === BY_CONTENT ? h("h2", null, key) : trialHeading(group, config, correct),
      group.flatMap((item) => fileRow(item, item.id === currentId, onChoose, elsewhere(item))),
    ),
  );
}
