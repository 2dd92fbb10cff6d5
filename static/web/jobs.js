/** Following a job to its end. */

import { ApiError, api } from "./api.js";
import { find } from "./dom.js";

/**
 * @typedef {object} Job
 * @property {number} id
 * @property {"queued" | "running" | "waiting" | "done" | "failed" | "cancelled"} state
 * @property {number} progress
 * @property {string} message
 * @property {string} error
 * @property {string} link
 * @property {string | null} ended_at
 */

const LONGEST_PAUSE_MS = 1500;

/**
 * Resolve with the job once it has ended, whichever way. A server restart is waited out.
 * @param {number | string} id
 * @param {(job: Job) => void} [onProgress]
 * @returns {Promise<Job>}
 */
export async function followJob(id, onProgress) {
  for (let pauseMs = 250; ; pauseMs = Math.min(pauseMs * 1.4, LONGEST_PAUSE_MS)) {
    try {
      /** @type {Job} */
      const job = await api("GET", `/api/v1/jobs/${id}/`);
      if (job.ended_at) return job;
      onProgress?.(job);
    } catch (error) {
      if (error instanceof ApiError && error.status >= 400 && error.status < 500) throw error;
    }
    await new Promise((resume) => setTimeout(resume, pauseMs));
  }
}

/**
 * Keep a `jobs/progress.html` up to date, and reload the page when its job ends.
 * @param {HTMLElement} element
 */
export async function showProgress(element) {
  await followJob(element.dataset.job ?? "", (job) => {
    find("progress", element).setAttribute("value", String(job.progress));
    const idle = job.state === "queued" ? "Waiting for a worker" : "Working";
    find("small", element).textContent = job.message || idle;
  });
  location.reload();
}
