/** Shows what an import would do, with a control for each thing that needs a decision. */

import { h } from "../web/dom.js";
import { counted } from "../web/words.js";

/**
 * @typedef {{source: string, text: string}} Note
 * @typedef {Note & {option: string, choices: Record<string, string>}} Problem
 * @typedef {{name: string, activity: string | null}} UnknownClass
 * @typedef {{source: string, trial: string, column: string, columns: Record<string, string>}} Match
 *
 * @typedef {object} Reply
 * @property {string} url
 * @property {Match[]} matches
 * @property {string[]} unmatched
 * @property {string[]} left_out
 * @property {string[]} trials_without_prediction
 * @property {string[]} trials_without_labels
 * @property {UnknownClass[]} unknown_classes
 * @property {number[]} thresholds
 * @property {Problem[]} problems
 * @property {Note[]} warnings
 *
 * @typedef {object} Decisions
 * @property {string[]} activities
 * @property {Map<string, string | null>} classes
 * @property {Map<string, string | null>} trials
 * @property {boolean} missingIsNull
 * @property {(sources: string[], trial: string | null | undefined) => void} assign
 * @property {(option: string, value?: string) => void} answer
 */

const MOST_NAMED = 3;
const MOST_ROWS = 500;

/** @param {string[]} names */
function named(names) {
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "";
  return names.slice(0, MOST_NAMED).join(", ") + more;
}

/** @type {(text: string, onclick: () => void) => HTMLElement} */
const button = (text, onclick) => h("button", { type: "button", class: "small", onclick }, text);

/**
 * @param {string} title
 * @param {boolean} open
 * @param {...(Node | false)} content
 */
function fold(title, open, ...content) {
  return h("details", { class: "card", open }, h("summary", null, title), ...content);
}

/** @param {Node} content */
const scrolling = (content) => h("div", { class: "scrolls", tabIndex: 0 }, content);

/** @param {(Node | string)[][]} rows */
function table(rows) {
  const shown = rows
    .slice(0, MOST_ROWS)
    .map(([first, ...rest]) =>
      h("tr", null, h("th", { scope: "row" }, first), ...rest.map((cell) => h("td", null, cell))),
    );
  const more =
    rows.length > MOST_ROWS && h("tr", null, h("td", null, `and ${rows.length - MOST_ROWS} more`));
  return scrolling(h("table", null, h("tbody", null, shown, more)));
}

/**
 * Files with the same problem share one notice.
 * @param {Problem[]} problems
 * @param {Decisions} decisions
 */
function problemNotices(problems, { answer, assign }) {
  return [...new Set(problems.map((problem) => problem.text))].slice(0, MOST_ROWS).map((text) => {
    const alike = problems.filter((problem) => problem.text === text);
    const [{ option, choices }] = alike;
    const sources = alike.map((problem) => problem.source);
    const answers = Object.entries(choices).map(([value, title]) =>
      button(title, () => answer(option, value)),
    );
    return h(
      "div",
      { class: `notice row ${option ? "warning" : "error"}` },
      h("span", { class: "grow" }, h("strong", null, `${named(sources)}: `), text),
      answers,
      option && !answers.length && button("Answer", () => answer(option)),
      button("Leave out", () => assign(sources, null)),
    );
  });
}

/**
 * @param {UnknownClass} unknown
 * @param {Decisions} decisions
 */
function classChoice({ name, activity }, { activities, classes }) {
  /** @type {[string | null, string][]} */
  const targets = [
    [null, "NULL (no activity)"],
    ...activities.map((each) => /** @type {[string, string]} */ ([each, each])),
    [name, "Keep as a class of its own"],
  ];
  const current = classes.has(name) ? classes.get(name) : activity;
  const select = h(
    "select",
    { required: true },
    h("option", { value: "" }, "Choose…"),
    targets.map(([, title], place) => h("option", { value: place }, title)),
  );
  const remember = () => {
    if (select.value) classes.set(name, targets[Number(select.value)][0]);
    else classes.delete(name);
  };
  select.setAttribute("form", "import");
  select.selectedIndex = targets.findIndex(([target]) => target === current) + 1;
  select.addEventListener("change", remember);
  remember();
  return h("label", null, h("span", null, name), select);
}

/**
 * @param {UnknownClass[]} unknown
 * @param {Decisions} decisions
 */
function mapping(unknown, decisions) {
  return h(
    "section",
    { class: "card stack tight" },
    h("h2", null, "Which activity is each of these classes?"),
    h(
      "small",
      null,
      "The project has no activities of these names. Check any that are filled in: they are guesses.",
    ),
    h(
      "div",
      { class: "mapping" },
      unknown.map((each) => classChoice(each, decisions)),
    ),
  );
}

/**
 * @param {string} source
 * @param {string} trial
 * @param {Decisions} decisions
 */
function trialChoice(source, trial, { assign }) {
  const input = h("input", { class: "small", value: trial, placeholder: "subject/trial" });
  input.ariaLabel = `Trial of ${source}`;
  input.setAttribute("list", "trials");
  input.addEventListener("change", () => assign([source], input.value.trim() || null));
  return input;
}

/**
 * Say which column was read as the prediction, and offer the others.
 * @param {Match[]} matches
 * @param {Decisions} decisions
 * @returns {HTMLElement | false}
 */
function columnChoice(matches, { answer }) {
  const tables = matches.filter((match) => match.column);
  const read = new Set(tables.map((match) => match.column));
  /** @type {Record<string, string>} */
  const options = Object.assign({}, ...tables.map((match) => match.columns));
  if (Object.keys(options).length < 2) return false;
  const select = h(
    "select",
    { value: read.size > 1 ? "" : tables[0].column },
    read.size > 1 && h("option", { value: "" }, "each file's own, as listed below"),
    Object.entries(options).map(([value, title]) => h("option", { value }, title)),
  );
  select.addEventListener("change", () => answer("column", select.value));
  return h("label", { class: "card row" }, h("strong", null, "Read the prediction from"), select);
}

/**
 * @param {string[]} trials
 * @param {Decisions} decisions
 */
function unpredicted(trials, decisions) {
  const box = h("input", { type: "checkbox", checked: decisions.missingIsNull });
  box.addEventListener("change", () => Object.assign(decisions, { missingIsNull: box.checked }));
  return fold(
    `No prediction for ${counted(trials.length, "labelled trial")}`,
    true,
    scrolling(h("p", null, trials.join(", "))),
    h(
      "p",
      null,
      h(
        "label",
        null,
        box,
        " Score them as NULL throughout. Otherwise the result lists them as not scored.",
      ),
    ),
  );
}

/**
 * @param {Reply} reply
 * @param {Decisions} decisions
 * @returns {HTMLElement[]}
 */
export function reviewOf(reply, decisions) {
  const {
    matches,
    unmatched,
    warnings,
    left_out: leftOut,
    trials_without_labels: unlabelled,
  } = reply;
  /** @param {string} source */
  const takeBack = (source) =>
    decisions.trials.has(source)
      ? button("Take it back in", () => decisions.assign([source], undefined))
      : "holds no predictions";
  const parts = [
    ...problemNotices(reply.problems, decisions),
    columnChoice(matches, decisions),
    reply.unknown_classes.length > 0 && mapping(reply.unknown_classes, decisions),
    unmatched.length > 0 &&
      fold(
        `No trial matches ${counted(unmatched.length, "prediction")}`,
        true,
        h("p", { class: "muted" }, "Give each its trial, or it will not be scored."),
        table(unmatched.map((source) => [source, trialChoice(source, "", decisions)])),
      ),
    warnings.length > 0 &&
      fold(
        counted(warnings.length, "warning"),
        true,
        table(warnings.map((w) => [w.source, w.text])),
      ),
    matches.length > 0 &&
      fold(
        `${counted(matches.length, "trial")} matched`,
        matches.length <= 8,
        table(
          matches.map(({ source, trial, column, columns }) => [
            source,
            trialChoice(source, trial, decisions),
            columns[column] ?? "",
          ]),
        ),
      ),
    matches.length > 0 &&
      reply.trials_without_prediction.length > 0 &&
      unpredicted(reply.trials_without_prediction, decisions),
    unlabelled.length > 0 &&
      fold(
        `No labels yet for ${counted(unlabelled.length, "predicted trial")}`,
        true,
        h(
          "p",
          null,
          `${named(unlabelled)}. Their predictions are kept, and show on the timeline. Label them, then re-score.`,
        ),
      ),
    leftOut.length > 0 &&
      fold(
        `${leftOut.length} left out`,
        false,
        table(leftOut.map((each) => [each, takeBack(each)])),
      ),
  ];
  return parts.filter((part) => part !== false);
}
