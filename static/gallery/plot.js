/** An event's signals on a small canvas, each lane under the last. */

import { colour, series } from "../timeline/view/theme.js";

/** @import {Plot} from "./types.js" */

const MARGIN = 3;

/** @type {(canvas: HTMLCanvasElement, plots: (Plot | null)[], size: {width: number, height: number}) => void} */
export function drawPlots(canvas, plots, { width, height }) {
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.scale(devicePixelRatio, devicePixelRatio);
  context.lineJoin = "round";
  const laneHeight = height / plots.length;
  for (const [at, plot] of plots.entries()) {
    context.save();
    context.translate(0, at * laneHeight);
    context.fillStyle = colour("--border");
    if (at) context.fillRect(0, 0, width, 0.5);
    context.beginPath();
    context.rect(0, 0, width, laneHeight);
    context.clip();
    if (plot) drawLane(context, plot, width, laneHeight);
    context.restore();
  }
}

/** @type {(context: CanvasRenderingContext2D, plot: Plot, width: number, height: number) => void} */
function drawLane(context, { low, high }, width, height) {
  /** @param {number} share */
  const y = (share) => height - MARGIN - share * (height - 2 * MARGIN);
  for (const [channel, lows] of low.entries()) {
    const step = width / lows.length;
    context.strokeStyle = colour(series(channel));
    context.globalAlpha = high && low.length > 1 ? 0.75 : 1;
    context.beginPath();
    let isJoined = false;
    for (const [pixel, least] of lows.entries()) {
      const x = (pixel + 0.5) * step;
      if (least !== null) {
        context[isJoined ? "lineTo" : "moveTo"](x, y(least));
        if (high) context.lineTo(x, y(high[channel][pixel] ?? least));
      }
      isJoined = least !== null;
    }
    context.stroke();
  }
}
