/**
 * @typedef {object} Binding
 * @property {string | string[]} key Such as "Shift+S", "Mod+Z" (Ctrl or ⌘), "Space" or "]".
 * @property {string} does
 * @property {string} group
 * @property {(event: KeyboardEvent) => unknown} run
 * @property {(event: KeyboardEvent) => unknown} [release] Called when the key comes up.
 * @property {() => boolean} [when]
 * @property {boolean} [once] Holding the key does not repeat it.
 */

const ON_MAC = /Mac|iPhone|iPad/.test(navigator.platform);
const SIGNS = {
  Mod: ON_MAC ? "⌘" : "Ctrl",
  ArrowLeft: "←",
  ArrowRight: "→",
  ArrowUp: "↑",
  ArrowDown: "↓",
  Escape: "Esc",
};

/** @param {string} key Gives it as it is written on a keyboard. */
export const spelled = (key) =>
  key.replace(/Mod|Arrow\w+|Escape/g, (name) => SIGNS[/** @type {keyof SIGNS} */ (name)]);

/** @param {string} key */
const canonical = (key) => key.replace(/(^|\+)(\p{L})$/u, (tail) => tail.toUpperCase());

/**
 * What a key press may be called, best first. Signs go by what they type and not by where they are,
 * since layouts differ in which need Shift or AltGr.
 * @param {KeyboardEvent} event
 */
function namesOf({ key, code, ctrlKey, metaKey, altKey, shiftKey }) {
  const mod = (ctrlKey && !altKey) || metaKey ? "Mod+" : "";
  const held = `${mod}${altKey ? "Alt+" : ""}${shiftKey ? "Shift+" : ""}`;
  if (key === " ") return [`${held}Space`];
  if (key.length > 1 || /\p{L}/u.test(key)) return [held + canonical(key)];
  const shiftedDigit = shiftKey && /^Digit/.test(code) ? [held + code.slice(-1)] : [];
  return altKey && /\d/.test(key) ? [] : [...shiftedDigit, mod + key];
}

/** @param {KeyboardEvent} event Whether the focused control has its own use for the key. */
function belongsToControl({ target, key }) {
  if (!(target instanceof HTMLElement)) return false;
  // A dialog that has just closed keeps the focus for a moment.
  if (target.closest("dialog:not([open])")) return false;
  if (target.closest("dialog, textarea, select") || target.isContentEditable) return true;
  if (target.matches("input:not([type=checkbox])")) return true;
  return [" ", "Enter"].includes(key) && target.matches("button, a, summary, input");
}

/** Every key of the page. Later bindings win. */
export class Keys {
  /** @type {Binding[]} */
  bindings = [];
  /** @type {Map<string, Binding>} By physical key. */
  #down = new Map();

  constructor() {
    addEventListener("keydown", (event) => this.#pressed(event));
    addEventListener("keyup", (event) => this.#released(event.code, event));
    addEventListener("blur", () => {
      for (const code of this.#down.keys()) this.#released(code, new KeyboardEvent("keyup"));
    });
  }

  /**
   * @param {string} group
   * @param {Omit<Binding, "group">[]} bindings
   */
  add(group, bindings) {
    this.bindings.push(...bindings.map((binding) => ({ ...binding, group })));
  }

  /** @param {string} group */
  remove(group) {
    this.bindings = this.bindings.filter((binding) => binding.group !== group);
  }

  /** @param {KeyboardEvent} held A key that was pressed earlier, and had to wait. */
  tap({ key, code, shiftKey }) {
    this.#pressed(new KeyboardEvent("keydown", { key, code, shiftKey }));
    this.#released(code, new KeyboardEvent("keyup"));
  }

  /** @param {KeyboardEvent} event */
  #pressed(event) {
    if (event.defaultPrevented || event.isComposing || belongsToControl(event)) return;
    const [binding] = namesOf(event).flatMap(
      (name) =>
        this.bindings.findLast(
          ({ key, when }) => [key].flat().map(canonical).includes(name) && (when?.() ?? true),
        ) ?? [],
    );
    if (!binding) return;
    event.preventDefault();
    if (event.repeat && binding.once) return;
    for (const [code, held] of this.#down) {
      if (!held.once && held !== binding) this.#released(code, event);
    }
    this.#down.set(event.code, binding);
    binding.run(event);
  }

  /**
   * @param {string} code
   * @param {KeyboardEvent} event
   */
  #released(code, event) {
    // macOS sends no keyup for a key that was pressed with ⌘.
    for (const key of code.startsWith("Meta") ? [...this.#down.keys()] : [code]) {
      const binding = this.#down.get(key);
      this.#down.delete(key);
      binding?.release?.(event);
    }
  }
}
