/** Whose prediction the suggestions are, what is amiss with it, and the wait for one on its way. */

import { Work } from "../timeline/job-progress.js";
import { api } from "../web/api.js";
import { h } from "../web/dom.js";

/** @import {TimelineApi} from "../timeline/api.js" */
/** @typedef {{source: string, page: string, reasons: string[], job: number | null}} Config */

/** @type {(timeline: TimelineApi, id: number) => Promise<void>} */
async function awaitPrediction(timeline, id) {
  const work = new Work(timeline);
  timeline.toolbar.append(work.element);
  const job = await work.attempt(api("GET", `/api/v1/jobs/${id}/`));
  if (!(job && (await work.follow(job)))) return;
  const show = () => timeline.saved().then(() => location.reload());
  // Someone who has begun to label is not interrupted.
  if (timeline.labels().length) timeline.addButton({ label: "Show the prediction", run: show });
  else await show();
}

/** @type {(timeline: TimelineApi, config: Config) => void} */
export default function setUp(timeline, { source, page, reasons, job }) {
  if (job) return void awaitPrediction(timeline, job);
  const title = reasons.join(" ") || "Correct it, and then mark the trial finished";
  const text = reasons.length ? `Predicted by ${source}: needs a look` : `Predicted by ${source}`;
  const look = `badge ${reasons.length ? "warning" : "info"}`;
  timeline.toolbar.append(h("a", { class: look, href: page, title }, text));
  if (reasons.length) timeline.notify(title);
}
