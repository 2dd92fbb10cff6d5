/**
 * Two tabs edit one track at random, through outages, lost answers, reloads, undo and conflicts.
 *
 * The judge knows nothing of merging. It sees a track as cells: each second of each layer, each
 * marker, and the progress. When the server takes an edit, or a tab drops one:
 *
 * 1. Each cell that its author changed is as they wanted, unless they were shown it and gave way.
 * 2. No other cell changes, nor one that they had not seen, unless they were shown it and insisted.
 */

import assert from "node:assert/strict";
import * as edits from "../../../../static/timeline/editing/edits.js";
import { allOf } from "../../../../static/timeline/editing/labels.js";
import { api } from "../../../../static/web/api.js";
import { ask, Tab } from "./tab.js";

const { track, activities, seed, steps } = JSON.parse(process.argv[2]);
const SECONDS = 30;

let state = seed;
function below(count) {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return Math.floor((state / 2 ** 32) * count);
}
const oneOf = (choices) => choices[below(choices.length)];

const cellsUnder = ({ kind, start, end, text }) =>
  kind === "marker"
    ? [`marker ${text}`]
    : Array.from({ length: end - start }, (_, at) => `${kind} ${start + at}`);

function cellsOf(labels, { finished, done_until }) {
  const cells = { progress: `${finished} ${done_until}` };
  for (const label of labels) {
    const value = label.kind === "marker" ? label.start : `${label.activity} ${label.text}`;
    for (const cell of cellsUnder(label)) cells[cell] = value;
  }
  return cells;
}
const onScreen = ({ labels }) => cellsOf(allOf(labels), labels.progress);
const changedCells = (from, to) =>
  Object.keys({ ...from, ...to }).filter((cell) => from[cell] !== to[cell]);

async function onServer() {
  const { labels, ...progress } = await api("GET", `/api/v1/tracks/${track}/labels/`);
  return cellsOf(labels, progress);
}

/** By entry id: what its author saw and wanted, and what they chose. */
const records = new Map();
const counts = { saved: 0, merged: 0, keepMine: 0, keepTheirs: 0, undone: 0, lostAnswers: 0 };
let stored = await onServer();

function judge(record, before, after) {
  // An undo is to take back what its edit really did.
  const { seen, wanted } = record.reverts
    ? { seen: record.reverts.after, wanted: record.reverts.before }
    : record;
  const meant = changedCells(seen, wanted);
  for (const cell of meant) {
    // A new label gives way cell by cell, and a changed one as a whole.
    const gaveWay = record.isDrawn ? record.givenUp.has(cell) : record.givenUp.size > 0;
    assert.ok(after[cell] === wanted[cell] || gaveWay, `${record.name} lost ${cell}`);
  }
  for (const cell of changedCells(before, after)) {
    const knowingly = before[cell] === seen[cell] && after[cell] === wanted[cell];
    assert.ok(knowingly || record.insisted.has(cell), `${record.name} overwrote ${cell} unseen`);
  }
  Object.assign(record, { before, after });
}

async function arrived({ id, change }) {
  const [before, record] = [stored, records.get(id)];
  stored = await onServer();
  if (record.after) return assert.deepEqual(stored, before, `${record.name} was made twice`);
  judgeDropped(record.tab, id);
  judge(record, before, stored);
  counts.saved++;
  const asked = record.insisted.size + record.givenUp.size;
  if (!asked && JSON.stringify(change) !== record.change) counts.merged++;
}

/** An edit that has left a tab's queue and never arrived has changed nothing. */
function judgeDropped(tab, arriving) {
  for (const [id, record] of records) {
    if (record.tab !== tab || record.after || id === arriving) continue;
    if (tab.saver.waiting.some((entry) => entry.id === id)) continue;
    const confirmed = onScreen({ labels: tab.saver.confirmed });
    judge(record, confirmed, confirmed);
  }
}

function act(tab, name, run) {
  const [seen, last] = [onScreen(tab), tab.saver.waiting.at(-1)];
  run();
  const entry = tab.saver.waiting.at(-1);
  if (entry === last) return;
  if (entry.reverts) counts.undone++;
  records.set(entry.id, {
    tab,
    name: `Edit ${records.size} (${name}, tab ${tab.name})`,
    change: JSON.stringify(entry.change),
    seen,
    wanted: onScreen(tab),
    reverts: records.get(entry.reverts),
    isDrawn: Boolean(entry.change.cleared),
    givenUp: new Set(),
    insisted: new Set(),
  });
}

/** Mostly in the first third, so that the tabs often meet. */
function someRange() {
  const start = below(below(4) ? SECONDS / 3 : SECONDS);
  return { start, end: Math.min(start + 1 + below(below(3) ? 3 : 12), SECONDS) };
}
const someActivity = () => oneOf(Object.values(activities));
const somePiece = () => ({ ...someRange(), activity: someActivity(), text: `${records.size}` });

const NEW = {
  draw(labels) {
    const piece = somePiece();
    return edits.paint(labels, piece, [piece]);
  },
  ignore(labels) {
    const range = someRange();
    return edits.paint(labels, range, [range], "ignored");
  },
  clear: (labels) => edits.paint(labels, someRange(), []),
  fill: (labels) => edits.fill(labels, [{ ...somePiece(), origin: "model" }]),
  mark() {
    const at = below(SECONDS);
    const marker = edits.made({ start: at, end: at, kind: "marker", text: `${records.size}` });
    return { remove: [], add: [marker] };
  },
  progress: (labels) =>
    edits.setProgress(labels, { finished: !below(2), done_until: below(SECONDS) }),
};
const CHANGES = {
  move: (labels, label) => edits.move(labels, [label], below(9) - 4, SECONDS),
  retime: (labels, label) =>
    edits.retime(labels, label, {
      start: label.start,
      end: Math.min(label.start + 1 + below(8), SECONDS),
    }),
  split: (_, label) => edits.split(label, label.start + 1),
  join: (labels, label) =>
    edits.join(labels, labels.activity.filter(({ start }) => start >= label.start).slice(0, 2)),
  relabel: (labels) =>
    edits.relabel(
      labels.activity.filter(() => below(2)),
      someActivity(),
    ),
  remove: (labels) => ({ remove: [oneOf(allOf(labels))], add: [] }),
};

function edit(tab) {
  const label = oneOf(tab.labels.activity);
  const [name, make] = oneOf(Object.entries(label && below(2) ? CHANGES : NEW));
  act(tab, name, () => tab.editor.commit(make(tab.labels, label), name));
}

function choose(tab) {
  const { theirs, mine, spans, progress } = tab.saver.clash;
  const [{ id, change }] = tab.saver.waiting;
  const kinds = new Set(
    [...change.remove, ...change.add, change.cleared ?? []].flat().map(({ kind }) => kind),
  );
  const stretches = spans.flatMap((span) =>
    [...kinds].flatMap((kind) => (kind === "marker" ? [] : { ...span, kind })),
  );
  const markers = change.remove.filter(({ kind }) => kind === "marker");
  const shown = [...theirs, ...mine, ...stretches, ...markers]
    .flatMap(cellsUnder)
    .concat(progress ? "progress" : []);
  const choice = oneOf(["keepMine", "keepTheirs"]);
  for (const cell of shown)
    records.get(id)[choice === "keepMine" ? "insisted" : "givenUp"].add(cell);
  counts[choice]++;
  tab.saver[choice]();
}

async function step(tab) {
  const roll = below(100);
  assert.notEqual(tab.saver.state, "refused", tab.saver.refusal);
  if (roll < 1) await tab.open();
  else if (tab.saver.state === "conflict") choose(tab);
  else if (roll < 50) edit(tab);
  else if (roll < 65) act(tab, "undo", () => tab.editor.undo());
  else if (roll < 72) act(tab, "redo", () => tab.editor.redo());
  else if (roll < 86) tab.online = false;
  else if (roll < 96) tab.online = true;
  else tab.saver.refresh();
  if (tab.online && tab.saver.state === "offline") tab.saver.flush();
  for (let left = below(6); left && tab.inFlight.length; left--) {
    judgeDropped(tab);
    const lose = !below(12);
    counts.lostAnswers += lose;
    await tab.deliver(lose);
  }
  judgeDropped(tab);
}

const tabs = [await new Tab("a", track, arrived).open(), await new Tab("b", track, arrived).open()];
for (let done = 0; done < steps; done++) await step(oneOf(tabs));
for (const tab of tabs) {
  tab.online = true;
  while (tab.saver.waiting.length) await step(tab);
}
for (const tab of tabs) {
  await tab.sync();
  assert.deepEqual(onScreen(tab), stored, `Tab ${tab.name} shows what the server holds`);
}
assert.ok([...records.values()].every(({ after }) => after));
ask({ counts });
