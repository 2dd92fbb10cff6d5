/** Choosing the trials to train on, one by one or a subject at a time. */

/**
 * @param {ParentNode} place
 * @returns {HTMLInputElement[]}
 */
function trialsIn(place) {
  return [...place.querySelectorAll("input")].filter((box) => box.name === "trial_ids[]");
}

/**
 * @param {ParentNode} place
 * @param {boolean} isChosen
 */
function choose(place, isChosen) {
  for (const box of trialsIn(place)) box.checked = isChosen;
}

/** @param {HTMLElement} form */
function showChoice(form) {
  for (const row of form.querySelectorAll("tr")) {
    const subject = row.querySelector("input");
    if (!subject) continue;
    subject.checked = trialsIn(row).every((box) => box.checked);
    subject.indeterminate = !subject.checked && trialsIn(row).some((box) => box.checked);
  }
  const trials = trialsIn(form);
  const count = trials.filter((box) => box.checked).length;
  form.querySelector("#chosen")?.replaceChildren(`Train on ${count} of ${trials.length} trials`);
}

const form = document.getElementById("keep");
if (form) {
  form.addEventListener("click", ({ target }) => {
    if (!(target instanceof HTMLInputElement || target instanceof HTMLButtonElement)) return;
    const row = target.closest("tr");
    if (target.dataset.choose) choose(form, target.dataset.choose === "all");
    else if (row && target instanceof HTMLInputElement && "subject" in target.dataset) {
      choose(row, target.checked);
    }
    showChoice(form);
  });
  showChoice(form);
}

export {};
