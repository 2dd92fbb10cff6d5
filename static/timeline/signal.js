/** Something that happens, and those who listen for it. */
export class Signal {
  /** @type {Set<() => void>} */
  #listeners = new Set();

  /** @param {() => void} listener */
  on(listener) {
    this.#listeners.add(listener);
  }

  emit() {
    for (const listener of this.#listeners) listener();
  }
}

/**
 * Run `work` once calls have stopped for a while.
 * @param {() => void} work
 * @param {number} quietMs
 */
export function debounced(work, quietMs) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = window.setTimeout(work, quietMs);
  };
}

/**
 * Run `work` at most once a frame.
 * @param {() => void} work
 */
export function oncePerFrame(work) {
  let waiting = false;
  return () => {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      work();
    });
  };
}
