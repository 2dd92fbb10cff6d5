/** "Show stages": how a run came to the prediction that lies under the truth. */

import { ApiError, api, messageOf } from "../web/api.js";
import { find, h } from "../web/dom.js";
import { followJob } from "../web/jobs.js";
import { StageLanes } from "./lanes.js";

/**
 * @param {import("../timeline/api.js").TimelineApi} timeline
 * @param {{url: string, resumeUrl: string | null}} config
 */
export default function setUp(timeline, { url, resumeUrl }) {
  const lanes = new StageLanes(timeline, url, { id: "stages", onThreshold: reflect });
  const toggle = timeline.addButton({
    label: "Show stages",
    title: "Show or hide a lane for each stage of the method",
    run: () => (toggle.ariaPressed === "true" ? hide() : show()),
  });
  const box = h("input", { type: "number", step: "any", class: "small", oninput: typed });
  box.style.width = "9ch";
  const field = h("label", { class: "row", hidden: true }, "Threshold", box);
  timeline.toolbar.append(field);
  const reset = timeline.addButton({
    label: "Reset",
    title: "Go back to the threshold of the run",
    run: () => move(lanes.threshold ?? 0),
  });
  const again = timeline.addButton({ label: "Compute the stages again", run: computeAgain });
  toggle.ariaPressed = "false";
  reset.hidden = again.hidden = true;

  /** @param {number} value */
  function reflect(value) {
    if (box.valueAsNumber !== value) box.valueAsNumber = value;
    reset.disabled = value === lanes.threshold;
    timeline.setParam("threshold", reset.disabled ? null : value);
  }

  /** @param {number} value */
  function move(value) {
    lanes.setThreshold(value);
    reflect(value);
  }

  function typed() {
    if (Number.isFinite(box.valueAsNumber)) move(box.valueAsNumber);
  }

  function hide() {
    lanes.remove();
    toggle.ariaPressed = "false";
    field.hidden = reset.hidden = true;
    timeline.setParam("stages", null);
    timeline.setParam("threshold", null);
  }

  async function show() {
    toggle.ariaPressed = "true";
    timeline.setParam("stages", 1);
    try {
      if (!(await lanes.show())) timeline.notify("This method shows no stages.");
    } catch (error) {
      hide();
      again.hidden = !(resumeUrl && error instanceof ApiError && error.status === 409);
      return timeline.notify(messageOf(error), "error");
    }
    if (lanes.threshold === null) return;
    const previewed = Number.parseFloat(timeline.param("threshold") ?? "");
    field.hidden = reset.hidden = false;
    move(Number.isFinite(previewed) ? previewed : lanes.threshold);
  }

  async function computeAgain() {
    again.disabled = true;
    try {
      const { id } = await api("POST", resumeUrl ?? "");
      const job = await followJob(id, ({ progress }) => {
        timeline.notify(`Computing the stages again: ${Math.round(100 * progress)}%`);
      });
      if (job.state !== "done") throw new Error(job.error || "The job was cancelled.");
      again.hidden = true;
      await show();
    } catch (error) {
      timeline.notify(messageOf(error), "error");
    } finally {
      again.disabled = false;
    }
  }

  // Not before the page is ready: the prediction's lanes, which belong above, may come late.
  if (timeline.param("stages")) {
    new MutationObserver(show).observe(find("#timeline"), { attributeFilter: ["data-ready"] });
  }
}
