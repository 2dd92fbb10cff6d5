import { api, messageOf } from "../web/api.js";
import { h } from "../web/dom.js";
import { followJob } from "../web/jobs.js";
import { button } from "./view/controls.js";

/** @import {Job} from "../web/jobs.js" */

/** A job that the labeller waits for: its progress in the toolbar, and a way to cancel it. */
export class Work {
  #bar = h("progress", { "aria-label": "Progress" });
  #text = h("span", { role: "status" });
  #cancel = button("Cancel", () => this.attempt(api("POST", `/api/v1/jobs/${this.#id}/cancel/`)));
  element = h("span", { class: "toolbar-work", hidden: true }, this.#bar, this.#text, this.#cancel);
  #id = 0;
  #timeline;

  /** @param {import("./api.js").TimelineApi} timeline */
  constructor(timeline) {
    this.#timeline = timeline;
  }

  /**
   * A request's answer, or false once the user has been told why it failed.
   * @param {Promise<any>} request
   */
  attempt(request) {
    return request.catch((error) => {
      this.#timeline.notify(messageOf(error), "error");
      return false;
    });
  }

  /**
   * Resolves with whether the job was done. A failure has been told by then.
   * @param {Job} job
   */
  async follow(job) {
    this.#id = job.id;
    this.#show(job);
    this.element.hidden = false;
    const ended = await this.attempt(followJob(job.id, (now) => this.#show(now)));
    if (this.#id === job.id) this.element.hidden = true;
    if (ended.state === "failed") this.#timeline.notify(ended.error, "error");
    return ended.state === "done";
  }

  /** @param {Job} job */
  #show({ state, progress, message }) {
    this.#bar.value = progress;
    this.#text.textContent = message || (state === "queued" ? "Waiting for a worker" : "Working");
  }
}
