import assert from "node:assert/strict";
import { test } from "node:test";

import { made } from "../../../static/timeline/editing/edits.js";
import { allOf, applied, fits, NO_LABELS } from "../../../static/timeline/editing/labels.js";
import { fillFromMajority, nullIn, take } from "../../../static/workflow/decisions.js";
import {
  disagreements,
  stretches,
  ties,
  undecided,
  votedIn,
} from "../../../static/workflow/disagreements.js";

/** @import {Labels, Span} from "../../../static/timeline/types.js" */
/** @typedef {[number, number, number | "ignored" | "marker"]} Row */

const [WALK, SIT] = [1, 2];
const DURATION = 30;

/** @type {(labels: Labels, edit: import("../../../static/timeline/editing/edits.js").Edit) => Labels} */
function after(labels, edit) {
  const change = { ...edit, summary: "" };
  assert.ok(fits(labels, change));
  return applied(labels, change);
}

/** @type {(rows: Row[], done?: number) => Labels} Finished, unless `done` says how far. */
function track(rows, done) {
  const add = rows.map(([start, end, what]) =>
    made(typeof what === "number" ? { start, end, activity: what } : { start, end, kind: what }),
  );
  const progress = { finished: done === undefined, done_until: done ?? null };
  return { ...after(NO_LABELS, { remove: [], add }), progress };
}

/** @param {Labels} labels */
const rowsOf = (labels) => allOf(labels).map((l) => [l.start, l.end, l.activity ?? l.kind]);
/** @param {Span[]} spans */
const pairs = (spans) => spans.map(({ start, end }) => [start, end]);
/** @type {(tracks: Labels[], truth?: Labels, settled?: Span[]) => Labels} */
const filled = (tracks, truth = NO_LABELS, settled = []) =>
  after(truth, fillFromMajority(truth, tracks, settled, DURATION));

test("what all agree on arrives unchanged", () => {
  /** @type {Row[]} */
  const rows = [
    [0, 3, WALK],
    [3, 6, WALK],
    [6, 9, WALK],
    [10, 20, SIT],
    [12, 14, "ignored"],
    [22, 24, "ignored"],
    [5, 5, "marker"],
  ];
  const tracks = [track(rows), track(rows)];
  assert.deepEqual(rowsOf(filled(tracks)), rows);
  assert.deepEqual(disagreements(stretches(tracks, DURATION)), []);
  assert.deepEqual(rowsOf(filled(tracks, filled(tracks))), rows);
});

test("touching events that were cut a little differently stay as many", () => {
  /** @param {number} cut */
  const cutAt = (cut) =>
    track([
      [0, cut, WALK],
      [cut, 9, WALK],
    ]);
  assert.deepEqual(rowsOf(filled([cutAt(4.2), cutAt(3.9), cutAt(4)])), rowsOf(cutAt(4)));
  const whole = track([[0, 9, WALK]]);
  assert.deepEqual(rowsOf(filled([whole, whole, cutAt(4)])), rowsOf(whole));
});

test("a note and a model's mark come along", () => {
  const noted = track([[0, 5, WALK]]);
  Object.assign(noted.activity[0], { text: "limps", origin: "model" });
  const [{ text, origin }] = filled([track([[0, 5, WALK]]), noted]).activity;
  assert.deepEqual([text, origin], ["limps", "model"]);
});

test("the truth is done as far as the tracks are", () => {
  assert.equal(filled([track([[0, 25, WALK]]), track([[0, 25, WALK]])]).progress.finished, true);
  const partly = filled([track([[0, 5, WALK]], 12), track([[0, 5, WALK]], 8)]);
  assert.deepEqual(partly.progress, { finished: false, done_until: 12 });
});

test("time that is not done yet does not vote", () => {
  const begun = track([], 10);
  const tracks = [track([[8, 20, SIT]]), begun, begun];
  assert.deepEqual(pairs(disagreements(stretches(tracks, DURATION))), [[8, 10]]);
  assert.deepEqual(rowsOf(filled(tracks)), [[10, 20, SIT]]);
  assert.deepEqual(pairs(votedIn(begun, { start: 8, end: 20 }, DURATION)), [[8, 10]]);
});

test("ignoring is a vote of its own, and taking a side takes both layers", () => {
  const plain = track([[0, 10, WALK]]);
  const wary = track([
    [0, 10, WALK],
    [4, 6, "ignored"],
  ]);
  const tied = ties(stretches([plain, wary], DURATION));
  assert.deepEqual(pairs(tied), [[4, 6]]);
  let truth = filled([plain, wary]);
  for (const side of [wary, plain]) {
    truth = after(truth, take(truth, tied, side));
    assert.deepEqual(rowsOf(truth), rowsOf(side));
  }
});

test("a decision joins the parts of one event, and never two events", () => {
  const truth = track([[2, 8, WALK]]);
  const range = [{ start: 8, end: 10 }];
  const two = track([
    [2, 8, WALK],
    [8, 10, WALK],
  ]);
  for (const side of [track([[2, 10, WALK]]), two]) {
    assert.deepEqual(rowsOf(after(truth, take(truth, range, side))), rowsOf(side));
  }
});

test("the count falls with each decision, one for NULL too", () => {
  const short = track([[2, 8, WALK]]);
  const long = track([
    [2, 10, WALK],
    [12, 16, SIT],
  ]);
  const all = stretches([short, long], DURATION);
  let truth = filled([short, long]);
  const [first, second] = undecided(all, truth, [], DURATION);
  truth = after(truth, take(truth, [first], long));
  assert.deepEqual(undecided(all, truth, nullIn([first], long), DURATION), [second]);
  assert.deepEqual(undecided(all, truth, nullIn([second], short), DURATION), []);
});

test("filling leaves earlier decisions alone, and joins up with them", () => {
  const most = track([
    [2, 8, WALK],
    [12, 16, SIT],
  ]);
  const tracks = [most, most, track([[2, 10, WALK]])];
  const decided = after(NO_LABELS, take(NO_LABELS, [{ start: 8, end: 10 }], tracks[2]));
  assert.deepEqual(rowsOf(filled(tracks, decided, [{ start: 12, end: 16 }])), [[2, 10, WALK]]);
});
