import assert from "node:assert/strict";
import { test } from "node:test";
import * as edits from "../../../../static/timeline/editing/edits.js";
import { applied, doneUntil, fits, inverse } from "../../../../static/timeline/editing/labels.js";
import { after, drawn, piece, text, track } from "./examples.js";

const labels = track([2, 8, "walk"], [8, 12, "sit"], [20, 24, "walk"]);
const [first, second, third] = labels.activity;

const CASES = {
  "a label drawn inside another splits it": [
    drawn(labels, 4, 5, "run"),
    "walk 2-4, run 4-5, walk 5-8, sit 8-12, walk 20-24",
  ],
  "clearing a range trims what reaches out of it": [
    edits.paint(labels, { start: 6, end: 22 }, []),
    "walk 2-6, walk 22-24",
  ],
  "filling touches only unlabelled time": [
    edits.fill(labels, [piece([10, 26, "run"])]),
    "walk 2-8, sit 8-12, run 12-20, walk 20-24, run 24-26",
  ],
  "a move stops at the trial's end": [
    edits.move(labels, [third], 99, 30),
    "walk 2-8, sit 8-12, walk 26-30",
  ],
  "a moved label trims what it lands on": [
    edits.move(labels, [third], -10, 30),
    "walk 2-8, sit 8-10, walk 10-14",
  ],
  "a shared boundary moves both labels, and leaves neither empty": [
    edits.moveEdge(labels, { ending: first, starting: second }, 0, 30),
    "walk 2-2.001, sit 2.001-12, walk 20-24",
  ],
  "a split makes two halves": [
    edits.split(third, 21),
    "walk 2-8, sit 8-12, walk 20-21, walk 21-24",
  ],
  "a join takes the first's activity, and all between": [
    edits.join(labels, [first, third]),
    "walk 2-24",
  ],
  "relabelling keeps the times": [
    edits.relabel([first, second], "sit"),
    "sit 2-8, sit 8-12, walk 20-24",
  ],
};

for (const [name, [edit, expected]] of Object.entries(CASES)) {
  test(`${name}, and can be undone`, () => {
    assert.ok(fits(labels, edit));
    assert.equal(text(after(labels, edit)), expected);
    assert.deepEqual(applied(applied(labels, edit), inverse(edit, "")), labels);
  });
}

test("an edit does not fit twice", () => {
  const marker = { remove: [], add: [edits.made({ start: 1, end: 1, kind: "marker" })] };
  for (const edit of [
    marker,
    edits.setProgress(labels, { finished: true }),
    edits.split(third, 21),
  ]) {
    assert.ok(!fits(applied(labels, edit), edit));
  }
});

test("a model's labels do not move what is done", () => {
  assert.equal(doneUntil(track([2, 8, "walk"], [20, 24, "sit", "model"]), 30), 8);
  assert.equal(doneUntil(track([20, 24, "sit", "model"]), 30), 0);
});
