/** Send files in chunks, and go on from where the server stands after a broken connection. */

import { ApiError, api } from "../web/api.js";

/** @import {Chosen, Upload} from "./types.js" */

const CHUNK_BYTES = 8 * 1024 * 1024;
const FILES_AT_ONCE = 3;
const LONGEST_PAUSE_MS = 10_000;
const PASSING_STATUSES = [0, 408, 429, 502, 503, 504];

/**
 * @template Answer
 * @param {() => Promise<Answer>} request
 * @param {() => void} onBreak
 * @returns {Promise<Answer>}
 */
async function untilItArrives(request, onBreak) {
  for (let pauseMs = 500; ; pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS)) {
    try {
      return await request();
    } catch (error) {
      if (!(error instanceof ApiError && PASSING_STATUSES.includes(error.status))) throw error;
    }
    onBreak();
    await new Promise((resume) => setTimeout(resume, pauseMs));
  }
}

/**
 * @param {Upload} upload as announced, with what has arrived so far
 * @param {Chosen[]} chosen in the announced order
 * @param {(sent: number, total: number, isBroken: boolean) => void} onProgress in bytes
 * @param {AbortSignal} signal
 * @returns {Promise<() => void>} what to call if the connection breaks later
 */
export async function sendChunks(upload, chosen, onProgress, signal) {
  const address = `/api/v1/uploads/${upload.id}`;
  const total = upload.files.reduce((sum, file) => sum + file.size, 0);
  let sent = upload.files.reduce((sum, file) => sum + file.received, 0);
  const onBreak = () => onProgress(sent, total, true);
  const waiting = upload.files.values();

  async function sendFiles() {
    for (const { number, size, received } of waiting) {
      for (let offset = received; offset < size; ) {
        const piece = chosen[number].file.slice(offset, offset + CHUNK_BYTES);
        // Read first: a file that changed on disk would otherwise look like a broken connection.
        const body = new Blob([await piece.arrayBuffer()], { type: "application/octet-stream" });
        const url = `${address}/files/${number}/?offset=${offset}`;
        const file = await untilItArrives(() => api("PUT", url, body, { signal }), onBreak);
        sent += file.received - offset;
        offset = file.received;
        onProgress(sent, total, false);
      }
    }
  }

  onProgress(sent, total, false);
  await Promise.all(Array.from({ length: FILES_AT_ONCE }, sendFiles));
  return onBreak;
}

/**
 * Send the chunks, and resolve once the server is reading them.
 * @param {Upload} upload
 * @param {Chosen[]} chosen
 * @param {Parameters<typeof sendChunks>[2]} onProgress
 * @param {AbortSignal} signal
 * @returns {Promise<Upload>}
 */
export async function send(upload, chosen, onProgress, signal) {
  const onBreak = await sendChunks(upload, chosen, onProgress, signal);
  const address = `/api/v1/uploads/${upload.id}/read/`;
  return untilItArrives(() => api("POST", address, undefined, { signal }), onBreak);
}
