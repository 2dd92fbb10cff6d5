/** The labels as seen behind a signal: a tint for each, and stripes over ignored time. */

import { drawHatched, eachVisible } from "../view/drawing.js";

const NARROWEST_TINT = 3;

/**
 * @param {import("../view/drawing.js").Frame} frame
 * @param {import("../timeline.js").Timeline} timeline
 */
export function drawBackdrop(frame, { editor, activities }) {
  const { pen, view, height } = frame;
  pen.globalAlpha = 0.12;
  eachVisible(view, editor.shown.activity, (label, left, width) => {
    if (width < NARROWEST_TINT) return;
    pen.fillStyle = activities.get(label.activity).colour;
    pen.fillRect(left, 0, width, height);
  });
  pen.globalAlpha = 0.45;
  drawHatched(frame, editor.shown.ignored, "--muted");
  pen.globalAlpha = 1;
}
