/** Calls to /api/v1/ with the page's session. */

export class ApiError extends Error {
  /**
   * @param {number} status 0 if the server could not be reached
   * @param {any} body
   */
  constructor(status, body) {
    super(body?.detail ?? `The server answered with error ${status}. Try again.`);
    this.status = status;
    this.body = body;
  }
}

/** @returns {string} */
function csrfToken() {
  // The cookie first: signing in again in another tab replaces the page's token.
  const cookie = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1];
  return cookie ?? document.body.dataset.csrf ?? "";
}

/**
 * Send JSON, a Blob or FormData, and return the JSON that comes back.
 * @param {string} method
 * @param {string} url
 * @param {unknown} [body]
 * @param {RequestInit} [options]
 * @returns {Promise<any>}
 */
export async function api(method, url, body, options = {}) {
  const isRaw = body instanceof Blob || body instanceof FormData;
  const headers = new Headers(options.headers);
  headers.set("X-CSRFToken", csrfToken());
  if (body !== undefined && !isRaw) headers.set("Content-Type", "application/json");
  const request = { ...options, method, headers, body: isRaw ? body : JSON.stringify(body) };
  let response;
  let text;
  try {
    response = await fetch(url, request);
    text = await response.text();
  } catch (error) {
    if (options.signal?.aborted) throw error;
    throw new ApiError(0, { detail: "The server cannot be reached. Check that it is running." });
  }
  const isJson = response.headers.get("Content-Type")?.includes("json");
  const answer = isJson && text ? JSON.parse(text) : null;
  if (!response.ok) throw new ApiError(response.status, answer);
  return answer;
}

/**
 * @param {unknown} error
 * @returns {string}
 */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
