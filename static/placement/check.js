/** "Check placement" on the timeline: are the selected stretch's sensors where they are said to be? */

import { api, messageOf } from "../web/api.js";
import { h } from "../web/dom.js";

/**
 * @typedef {{stream: number, name: string, recorded: string, placement: string}} Move
 * @typedef {object} Check
 * @property {"agrees" | "differs" | "undecided"} verdict
 * @property {number | null} fit
 * @property {string | null} activity
 * @property {number} compared_with
 * @property {Move[]} moves
 */

const HINT = "Select a stretch in which every sensor moves, such as ten seconds of walking.";

const VERDICTS = {
  agrees: ["ok", "The sensors look as recorded."],
  differs: ["warning", "The sensors look swapped."],
  undecided: ["info", `This stretch does not tell the sensors apart. ${HINT}`],
};

/** @param {Check} check */
function grounds({ activity, compared_with: count, fit }) {
  const trials = `${count} other ${count === 1 ? "trial" : "trials"}`;
  const lead = fit === null ? "" : ` Confidence ${fit.toFixed(2)} of 1.`;
  return `Compared with ${activity ?? "all the movement"} in ${trials}.${lead}`;
}

/** @param {Move[]} moves */
function movesTable(moves) {
  const heads = ["Stream", "Recorded", "Looks like"].map((title) => h("th", null, title));
  const rows = moves.map(({ name, recorded, placement }) =>
    h("tr", null, ...[name, recorded, placement].map((text) => h("td", null, text))),
  );
  return h("table", null, h("thead", null, h("tr", null, heads)), h("tbody", null, rows));
}

/**
 * @param {import("../timeline/api.js").TimelineApi} timeline
 * @param {{url: string, fixUrl: string | null}} config
 */
export default async function setUp(timeline, { url, fixUrl }) {
  const element = h("div", { class: "stack", role: "status" }, h("p", { class: "muted" }, HINT));
  const panel = timeline.addPanel({ id: "placement", title: "Placement", element, onDemand: true });
  const button = timeline.addButton({
    label: "Check placement",
    title: "Compare the selected stretch's sensors with the project's other trials",
    run: check,
  });

  /**
   * @param {string} tone
   * @param {string} text
   * @param {...Node} more
   */
  function say(tone, text, ...more) {
    element.replaceChildren(h("p", { class: `notice ${tone}` }, text), ...more);
  }

  /** @param {Move[]} moves */
  function offer(moves) {
    if (!fixUrl) return h("p", { class: "muted" }, "A reviewer can correct the placements.");
    const onclick = async () => {
      try {
        await timeline.saved();
        await api("POST", fixUrl, { moves });
        location.reload();
      } catch (error) {
        say("error", messageOf(error));
      }
    };
    return h("button", { type: "button", class: "primary", onclick }, "Correct the placements");
  }

  async function check() {
    panel.show();
    const stretch = timeline.selection;
    if (!stretch) return say("info", HINT);
    if (button.ariaBusy) return;
    button.ariaBusy = "true";
    say("info", "Comparing with the project's other trials…");
    try {
      await timeline.saved();
      /** @type {Check} */
      const found = await api("POST", url, { ...stretch, tier: timeline.tier.id });
      const [tone, text] = VERDICTS[found.verdict];
      const fix = found.moves.length ? [movesTable(found.moves), offer(found.moves)] : [];
      say(tone, text, ...fix, h("p", { class: "muted" }, grounds(found)));
    } catch (error) {
      say("error", messageOf(error));
    } finally {
      button.ariaBusy = null;
    }
  }
}
