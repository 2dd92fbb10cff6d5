/** Requests that the server holds back until the user has chosen, as they would undo some work. */

import { ApiError, api } from "./api.js";
import { h } from "./dom.js";

/** @typedef {{label: string, send: object}} Answer */

/** @type {(question: string, answers: Answer[]) => Promise<Answer | undefined>} */
function ask(question, answers) {
  const buttons = answers.map(({ label }, index) => h("button", { value: index }, label));
  const cancel = h("button", { value: "cancel", autofocus: true }, "Cancel");
  const form = h(
    "form",
    { method: "dialog", class: "stack tight" },
    h("h2", null, "Before you go on"),
    h("p", null, question),
    h("div", { class: "row end" }, cancel, buttons),
  );
  const dialog = document.body.appendChild(h("dialog", { ariaLabel: "Before you go on" }, form));
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(answers[Number.parseInt(dialog.returnValue, 10)]);
    });
  });
}

/**
 * Call the API, and put each of its questions to the user.
 * @type {(method: string, url: string, body: object) => Promise<any>} undefined if they cancel
 */
export async function apiAsking(method, url, body) {
  try {
    return await api(method, url, body);
  } catch (error) {
    if (!(error instanceof ApiError && error.body?.answers)) throw error;
    const answer = await ask(error.message, error.body.answers);
    return answer && apiAsking(method, url, { ...body, ...answer.send });
  }
}
