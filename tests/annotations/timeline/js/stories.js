/** Two tabs on a track that holds walk 2–8, sit 10–16, walk 18–24 and sit 24–29. */

import assert from "node:assert/strict";
import * as edits from "../../../../static/timeline/editing/edits.js";
import { drawn, rowsOf, text } from "./examples.js";
import { Tab } from "./tab.js";

const { track, activities, story } = JSON.parse(process.argv[2]);
const { walk, sit } = activities;
const [a, b] = [await new Tab("a", track).open(), await new Tab("b", track).open()];

const named = (layer) =>
  text(rowsOf(layer).map(([start, end, id]) => [start, end, id === walk ? "walk" : "sit"]));
const firstHalf = (tab) => named(tab.labels.activity.filter(({ start }) => start < 18));
const draw = (tab, ...row) => tab.editor.commit(drawn(tab.labels, ...row), "Label");
const setProgress = (tab, progress) =>
  tab.editor.commit(edits.setProgress(tab.labels, progress), "Done");

async function stretchFirstLabel(tab, end) {
  tab.editor.commit(edits.retime(tab.labels, tab.labels.activity[0], { start: 2, end }), "Resize");
  await tab.sync();
}

async function answer(tab, choice) {
  await tab.sync();
  const { clash } = tab.saver;
  assert.ok(clash, "There is a conflict");
  tab.saver[choice]();
  await tab.sync();
  return clash;
}

const STORIES = {
  async "only what clashes is asked about and given up"() {
    await stretchFirstLabel(a, 10);
    draw(b, 8, 9, sit);
    draw(b, 3, 4, sit);
    draw(b, 9, 11, walk);
    draw(b, 5, 6, sit);
    assert.equal(named((await answer(b, "keepTheirs")).mine), "sit 8-9");
    assert.equal(named((await answer(b, "keepTheirs")).mine), "walk 9-11");
    await a.sync();
    assert.equal(
      firstHalf(a),
      "walk 2-3, sit 3-4, walk 4-5, sit 5-6, walk 6-10, walk 10-11, sit 11-16",
    );
  },

  async "undo after Keep mine brings the other version back"() {
    await stretchFirstLabel(a, 9);
    await stretchFirstLabel(b, 7);
    await answer(b, "keepMine");
    assert.equal(firstHalf(b), "walk 2-7, sit 10-16");
    b.editor.undo();
    await b.sync();
    await a.sync();
    assert.equal(firstHalf(a), "walk 2-9, sit 10-16");
  },

  async "an edit that was given up is no step to undo"() {
    await stretchFirstLabel(a, 9);
    await stretchFirstLabel(b, 7);
    await answer(b, "keepTheirs");
    assert.equal(b.editor.nextUndo, undefined);
  },

  async "done up to does not overwrite finished"() {
    setProgress(a, { finished: false });
    await a.sync();
    await b.sync();
    setProgress(b, { done_until: 12 });
    setProgress(a, { finished: true });
    await a.sync();
    assert.ok((await answer(b, "keepTheirs")).progress.theirs.finished);
    assert.deepEqual(b.labels.progress, { done_until: null, finished: true });
  },

  async "nor does undo"() {
    setProgress(b, { finished: false, done_until: 12 });
    await b.sync();
    await a.sync();
    setProgress(a, { finished: true });
    await a.sync();
    await b.sync();
    b.editor.undo();
    await answer(b, "keepTheirs");
    assert.deepEqual(b.labels.progress, { done_until: 12, finished: true });
  },
};

await STORIES[story]();
assert.deepEqual([a.saver.state, b.saver.state], ["saved", "saved"]);
