/** Sends a model file, and opens its card. */

import { api, messageOf } from "../web/api.js";

const form = document.querySelector("form[data-upload]");
const problem = form?.querySelector("[role=alert]");

if (form instanceof HTMLFormElement && problem instanceof HTMLElement) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.ariaBusy) return;
    form.ariaBusy = "true";
    problem.hidden = true;
    try {
      location.assign((await api("POST", form.dataset.upload ?? "", new FormData(form))).url);
    } catch (error) {
      problem.textContent = messageOf(error);
      problem.hidden = false;
    } finally {
      form.ariaBusy = null;
    }
  });
}
