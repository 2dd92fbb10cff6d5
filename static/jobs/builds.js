/** Asking for what a job builds: follow the job, then ask again. */

import { ApiError, messageOf } from "../web/api.js";
import { find, h, toast } from "../web/dom.js";
import { followJob } from "../web/jobs.js";

/** @import {Job} from "../web/jobs.js" */

export const OR_JOB = { Prefer: "respond-async" };
const BUILT_FILE =
  /^\/api\/v1\/(results\/\d+\/(files|predictions)|projects\/\d+\/comparison\/files)\//;

/** @param {Job} job */
export const stateOf = (job) =>
  job.message || (job.state === "queued" ? "Waiting for a worker" : "Working");

/**
 * Fetch it. While a job is at work, a notice shows how far it is, unless `onProgress` does.
 * @param {string} address
 * @param {AbortSignal} [signal]
 * @param {(job: Job) => void} [onProgress]
 * @returns {Promise<Response>}
 */
export async function fetchBuilt(address, signal, onProgress) {
  for (;;) {
    const response = await fetch(address, { signal, headers: OR_JOB });
    if (response.status !== 202) return response;
    const job = await response.json();
    await (onProgress ? followJob(job.id, onProgress) : followInNotice(job, signal));
  }
}

/**
 * @param {Job & {title: string}} job
 * @param {AbortSignal} [signal]
 */
async function followInNotice(job, signal) {
  const [text, bar] = [h("small", null, stateOf(job)), h("progress", { ariaLabel: job.title })];
  const notice = h("div", { class: "notice stack tight" }, h("div", null, job.title), bar, text);
  find(".toasts").append(notice);
  signal?.addEventListener("abort", () => notice.remove());
  try {
    await followJob(job.id, (latest) => {
      text.textContent = stateOf(latest);
      if (latest.progress) bar.value = latest.progress;
    });
  } finally {
    notice.remove();
  }
}

/** Have the page's downloads built first, so that they show progress and errors in place. */
export function buildDownloads() {
  document.addEventListener("click", async (event) => {
    const link = event.target instanceof Element && event.target.closest("a");
    if (!link || !BUILT_FILE.test(link.pathname) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const { href } = link;
    try {
      const response = await fetchBuilt(href);
      if (!response.ok) throw new ApiError(response.status, await response.json());
      await response.body?.cancel();
      h("a", { href, download: "" }).click();
    } catch (error) {
      toast(
        error instanceof TypeError ? "The server cannot be reached." : messageOf(error),
        "error",
      );
    }
  });
}
