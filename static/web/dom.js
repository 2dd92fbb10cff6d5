/** Building elements. Strings always become text, never markup. */

/** @typedef {Node | string | number | false | null | undefined} Child */

/**
 * Make an element. `onclick` and the like are listeners; `style` and `dataset` may be objects;
 * other names set the property if there is one, and else the attribute.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, any> | null} [props]
 * @param {...(Child | Child[])} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, props, ...children) {
  const element = document.createElement(tag);
  // Children first, so that a select can take its value.
  for (const child of children.flat()) {
    if (child instanceof Node) element.append(child);
    else if (child || child === 0) element.append(String(child));
  }
  for (const [name, value] of Object.entries(props ?? {})) {
    if (value === undefined || value === null) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2).toLowerCase(), value);
    else if (name === "dataset") Object.assign(element.dataset, value);
    else if (name === "style" && typeof value === "object") Object.assign(element.style, value);
    else if (!(name in element && Reflect.set(element, name, value))) {
      element.setAttribute(name, String(value));
    }
  }
  return element;
}

/**
 * Find an element that the page is known to have.
 * @template {Element} [Found=HTMLElement]
 * @param {string} selector
 * @param {ParentNode} [within]
 * @returns {Found}
 */
export function find(selector, within = document) {
  const found = within.querySelector(selector);
  if (!found) throw new Error(`The page has no ${selector}`);
  return /** @type {Found} */ (found);
}

/**
 * Read what a template wrote with `json_script`.
 * @param {string} id
 * @returns {any}
 */
export function pageData(id) {
  return JSON.parse(find(`#${id}`).textContent ?? "null");
}

/**
 * Show a passing message.
 * @param {string} text
 * @param {"info" | "ok" | "error"} [tone]
 */
export function toast(text, tone = "info") {
  const notice = h("div", { class: `notice ${tone}` }, text);
  find(".toasts").append(notice);
  setTimeout(() => notice.remove(), tone === "error" ? 12_000 : 4_000);
}
