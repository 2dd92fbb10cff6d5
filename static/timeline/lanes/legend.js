import { h } from "../../web/dom.js";
import { short } from "../view/drawing.js";
import { css } from "../view/theme.js";

/** @type {(low: number, high: number) => string} With as few digits as tell the two apart. */
function rangeText(low, high) {
  const digits = [2, 3, 4].find((count) => short(low, count) !== short(high, count));
  return digits ? `${short(low, digits)} … ${short(high, digits)}` : short(low);
}

/** A lane's channels, each with its colour and its value under the cursor. */
export class Legend {
  element = h("div", { class: "legend" });
  /** @type {{value: HTMLElement, unit: string}[]} */
  #rows = [];

  /**
   * @param {{name: string, label?: string, colour: string, unit: string}[]} entries
   * @param {string[]} muted
   * @param {(muted: string[]) => void} onMute
   */
  show(entries, muted, onMute) {
    this.#rows = entries.map(({ unit }) => ({ value: h("span", { class: "legend-value" }), unit }));
    const buttons = entries.map(({ name, label, colour }, index) => {
      const shown = !muted.includes(name);
      const swatch = h("span", { class: "legend-swatch" });
      swatch.style.background = css(colour);
      return h(
        "button",
        {
          type: "button",
          title: `Show or hide ${name}`,
          "aria-pressed": String(shown),
          onclick: () => onMute(shown ? [...muted, name] : muted.filter((other) => other !== name)),
        },
        swatch,
        h("span", { class: "legend-name" }, label ?? name),
        this.#rows[index].value,
      );
    });
    this.element.replaceChildren(...buttons);
  }

  /** @param {[low: number, high: number][]} ranges What lies under the cursor, per entry. */
  readOut(ranges) {
    this.#rows.forEach(({ value, unit }, index) => {
      const [low, high] = ranges[index] ?? [Number.NaN, Number.NaN];
      const number = high > low ? rangeText(low, high) : short(low);
      const text = Number.isNaN(low) ? number : `${number} ${unit}`.trim();
      if (value.textContent !== text) value.textContent = text;
    });
  }
}
