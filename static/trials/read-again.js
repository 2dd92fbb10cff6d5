/** Read a stream again with other options, or from another file. */

import { field } from "../uploads/controls.js";
import { optionControl, withFieldNames } from "../uploads/reading-options.js";
import { api, messageOf } from "../web/api.js";
import { find } from "../web/dom.js";
import { followJob } from "../web/jobs.js";

const OFFERED = [
  ...["rate_hz", "time_column", "time_unit", "zone", "date_order", "label_column"],
  ...["skip_columns", "separator", "decimal", "missing", "encoding", "sheet"],
];

/** @param {HTMLElement} form */
function setUp(form) {
  const status = find("[role=status]", form);
  const picker = /** @type {HTMLInputElement} */ (find("[type=file]", form));
  /** @type {Record<string, unknown>} */
  const options = JSON.parse(form.dataset.options ?? "{}");

  /** @type {(text: string, tone?: string) => void} */
  const say = (text, tone = "") =>
    void Object.assign(status, { hidden: false, className: `notice ${tone}`, textContent: text });

  /** @param {() => Promise<import("../web/jobs.js").Job>} start */
  async function run(start) {
    if (form.ariaBusy === "true") return;
    form.ariaBusy = "true";
    say("Reading…");
    try {
      const job = await followJob((await start()).id, ({ message }) => say(message || "Reading…"));
      if (job.state === "done") return location.reload();
      say(`${withFieldNames(job.error || "It was cancelled.")} Nothing was changed.`, "error");
    } catch (error) {
      say(withFieldNames(messageOf(error)), "error");
    }
    form.ariaBusy = "false";
    picker.value = "";
  }

  /** @type {import("../uploads/reading-options.js").SetOption} */
  const set = (option, value) => {
    options[option] = value;
  };
  const fields = OFFERED.map((option) => field(optionControl(option, options, set)));
  form.querySelector("[data-fields]")?.append(...fields);
  form.querySelector("[data-start]")?.addEventListener("click", () => {
    run(() => api("POST", form.dataset.readAgain ?? "", { options }));
  });
  picker.addEventListener("change", () => {
    const file = picker.files?.[0];
    if (!file) return;
    const query = new URLSearchParams({ name: file.name });
    run(() => api("PUT", `${form.dataset.replace}?${query}`, file));
  });
}

for (const form of document.querySelectorAll("[data-read-again]")) {
  if (form instanceof HTMLElement) setUp(form);
}
