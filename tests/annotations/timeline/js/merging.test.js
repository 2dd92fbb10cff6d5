import assert from "node:assert/strict";
import { test } from "node:test";
import * as edits from "../../../../static/timeline/editing/edits.js";
import { applied, fits } from "../../../../static/timeline/editing/labels.js";
import {
  clashOf,
  keepingMine,
  keepingTheirs,
} from "../../../../static/timeline/editing/merging.js";
import { after, drawn, piece, rowsOf, text, track } from "./examples.js";

const seen = track([2, 10, "walk"], [20, 24, "sit"]);
const [walk, sit] = seen.activity;
const stretched = applied(seen, edits.retime(seen, walk, { start: 2, end: 12 }));

function outcome(now, change) {
  const clash = clashOf(now, change);
  const [mine, theirs] = [keepingMine(now, change), keepingTheirs(now, change)];
  assert.ok(fits(now, mine) && fits(now, theirs));
  if (!clash) return { merged: text(after(now, mine)) };
  return {
    shown: `${text(rowsOf(clash.theirs))} | ${text(rowsOf(clash.mine))}`,
    mine: text(after(now, mine)),
    theirs: text(after(now, theirs)),
  };
}

test("a label drawn on time that the other did not touch is merged", () => {
  assert.deepEqual(outcome(stretched, drawn(seen, 4, 5, "run")), {
    merged: "walk 2-4, run 4-5, walk 5-12, sit 20-24",
  });
});

test("a new label gives up only the contested time", () => {
  assert.deepEqual(outcome(stretched, drawn(seen, 11, 15, "run")), {
    shown: "walk 2-12 | run 11-15",
    mine: "walk 2-11, run 11-15, sit 20-24",
    theirs: "walk 2-12, run 12-15, sit 20-24",
  });
});

test("two changes to one label clash, wherever they are", () => {
  assert.deepEqual(outcome(stretched, edits.retime(seen, walk, { start: 1, end: 10 })), {
    shown: "walk 2-12 | walk 1-10",
    mine: "walk 1-10, sit 20-24",
    theirs: "walk 2-12, sit 20-24",
  });
});

test("of an edit to several labels, only the one that clashes is asked about", () => {
  assert.deepEqual(outcome(stretched, edits.relabel([walk, sit], "run")), {
    shown: "walk 2-12 | run 2-10",
    mine: "run 2-10, run 20-24",
    theirs: "walk 2-12, run 20-24",
  });
  const accepted = edits.fill(seen, [piece([10, 12, "run"]), piece([26, 28, "run"])]);
  assert.equal(outcome(stretched, accepted).theirs, "walk 2-12, sit 20-24, run 26-28");
});

test("a label that the other deleted is not brought back unasked", () => {
  const now = applied(seen, { remove: [sit], add: [] });
  assert.equal(outcome(now, edits.relabel([sit], "run")).shown, " | run 20-24");
});

test("doing the same as the other is no clash", () => {
  const finish = edits.setProgress(seen, { finished: true });
  for (const edit of [{ remove: [sit], add: [] }, edits.relabel([sit], "run"), finish]) {
    assert.equal(clashOf(applied(seen, edit), edit), null);
  }
});

test("how much is done clashes like a label", () => {
  const now = applied(seen, edits.setProgress(seen, { finished: true }));
  const mine = edits.setProgress(seen, { done_until: 12 });
  const wanted = { finished: false, done_until: 12 };
  assert.deepEqual(clashOf(now, mine).progress, { theirs: now.progress, mine: wanted });
  assert.deepEqual(applied(now, keepingMine(now, mine)).progress, wanted);
  assert.deepEqual(applied(now, keepingTheirs(now, mine)).progress, now.progress);
});

test("a change that is merged twice still empties the time that it left", () => {
  const redrawn = applied(seen, drawn(seen, 19, 24, "run"));
  const kept = keepingMine(redrawn, edits.move(seen, [sit], 2, 30));
  const later = applied(redrawn, drawn(redrawn, 18, 20, "walk"));
  assert.deepEqual(outcome(later, kept), { merged: "walk 2-10, walk 18-20, sit 22-26" });
});
