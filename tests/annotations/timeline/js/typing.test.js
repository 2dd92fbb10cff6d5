import assert from "node:assert/strict";
import { test } from "node:test";
import { Activities } from "../../../../static/timeline/editing/activities.js";
import { Clock, parseElapsed } from "../../../../static/timeline/view/clock.js";

const activity = (id, name, more) => ({ id, name, hotkey: String(id), ...more });

test("a time has at most 59 minutes and seconds after a colon", () => {
  assert.deepEqual(["75", "1:15", "75:00", "0:01:23,5"].map(parseElapsed), [75, 75, 4500, 83.5]);
  for (const typed of ["1:75", "1:60", "1:75:00", "soon"])
    assert.equal(parseElapsed(typed), Number.NaN);
});

test("a day has no 25th hour", () => {
  const clock = Object.assign(new Clock(0, ""), { wanted: true });
  assert.deepEqual([clock.parse("01:00", 0), clock.parse("25:00", 0)], [3600, Number.NaN]);
});

test("whole words of a longer name are a new activity, and part of a word is a search", () => {
  const activities = new Activities([activity(1, "walking upstairs"), activity(2, "Sit")], []);
  const meant = (typed, mayAdd) =>
    activities.meaningsOf(typed, mayAdd).map((one) => one?.id ?? "new");
  assert.deepEqual(meant("walking", true), ["new", 1]);
  assert.deepEqual(meant("walking", false), [1]);
  assert.deepEqual(meant("upst", true), [1, "new"]);
  assert.deepEqual(meant("sit", true), [2]);
});

test("a deleted activity keeps its name and is not offered", () => {
  const activities = new Activities([activity(1, "walk"), activity(2, "sit")], []);
  const news = activities.update([
    activity(1, "walk", { hotkey: "2" }),
    activity(2, "sit", { archived: true }),
  ]);
  assert.deepEqual(news, [
    "The key 1 no longer means walk.",
    "The activity sit has been deleted or merged.",
  ]);
  assert.equal(activities.get(2).name, "sit (deleted)");
  assert.deepEqual(activities.meaningsOf("sit", false), []);
});
