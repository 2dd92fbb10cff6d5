/** Submit, approve and send back, from the timeline's toolbar. */

import { messageOf } from "../web/api.js";
import { h } from "../web/dom.js";
import { apiAsking } from "../web/questions.js";

/**
 * @typedef {object} Config
 * @property {string} url the track in the API
 * @property {"draft" | "submitted" | "approved" | "sent_back"} state
 * @property {string} note
 * @property {boolean} blind
 * @property {boolean} isTruth
 * @property {number | null} revision the one on show, if the track is locked
 * @property {("submit" | "approve" | "send-back")[]} actions
 * @property {{label: string, url: string}[]} links
 */

const BADGES = {
  draft: ["Draft", ""],
  submitted: ["Submitted", "warning"],
  approved: ["Approved", "ok"],
  sent_back: ["Sent back", "error"],
};

/**
 * @param {Config} config
 * @param {string} title
 */
function reasonDialog(config, title) {
  const reason = h("textarea", { name: "reason", rows: 3, required: true });
  const form = h(
    "form",
    { class: "stack tight", "data-api": `POST ${config.url}send-back/` },
    h("h2", null, title),
    h("label", { class: "field" }, "What should change", reason),
    h(
      "div",
      { class: "row end" },
      h("button", { type: "button", "data-close": "" }, "Cancel"),
      h("button", { class: "primary" }, title),
    ),
  );
  return document.body.appendChild(h("dialog", { ariaLabel: title }, form));
}

/**
 * @param {import("../timeline/api.js").TimelineApi} timeline
 * @param {Config} config
 */
export default function setUp(timeline, config) {
  /**
   * @param {string} step
   * @param {object} [body]
   */
  const take = async (step, body = {}) => {
    try {
      await timeline.saved();
      if (!(await apiAsking("POST", `${config.url}${step}/`, body))) return;
      timeline.setParam("track", String(timeline.track?.id));
      location.reload();
    } catch (error) {
      timeline.notify(messageOf(error), "error");
    }
  };

  const [state, tone] = BADGES[config.state];
  timeline.toolbar.append(h("span", { class: `badge ${tone}` }, state));
  if (config.blind) {
    const title = "You see nobody else's labels and no predictions for this trial.";
    timeline.toolbar.append(h("span", { class: "badge info", title }, "Blind"));
  }
  if (config.note)
    timeline.toolbar.append(h("span", { title: config.note }, config.note.slice(0, 160)));
  if (config.actions.includes("submit")) {
    const title = "Marks the trial finished, and locks your track for review";
    timeline.addButton({ label: "Submit", title, primary: true, run: () => take("submit") });
  }
  if (config.actions.includes("approve")) {
    timeline.addButton({
      label: config.isTruth ? "Approve and lock" : "Approve as ground truth",
      primary: config.state === "submitted",
      run: () => take("approve", { revision: config.revision ?? undefined, replace: false }),
    });
  }
  if (config.actions.includes("send-back")) {
    const label = config.isTruth ? "Unlock" : "Send back";
    const dialog = reasonDialog(config, label);
    timeline.addButton({ label, run: () => dialog.showModal() });
  }
  for (const { label, url } of config.links) {
    timeline.addButton({ label, run: () => location.assign(url) });
  }
}
