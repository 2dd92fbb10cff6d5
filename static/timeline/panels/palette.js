import { h } from "../../web/dom.js";
import { server } from "../server.js";
import { lengthText } from "../view/clock.js";
import { button, swatch, textBox } from "../view/controls.js";
import { progressControls } from "./progress.js";

/** @import {Timeline} from "../timeline.js" */
/** @import {Activity} from "../types.js" */

/** @param {Activity} activity */
export const criteriaOf = ({ start_criterion: start, stop_criterion: stop }) =>
  [start && `Starts: ${start}`, stop && `Stops: ${stop}`].filter(Boolean);

/** The activities with their keys, criteria and totals. A name that is new can be added here. */
export class Palette {
  /** @type {{activity: Activity, element: HTMLElement, total: HTMLElement}[]} */
  #rows = [];
  #list = h("div", {});
  #filter = textBox(() => {}, { "aria-label": "Find an activity" });
  #create = button("", () => this.#createTyped(), { class: "new-activity" });
  #empty = h("span", {});
  /** Which of the typed text's meanings Enter takes. */
  #chosen = 0;
  #timeline;

  /** @param {Timeline} timeline */
  constructor(timeline) {
    this.#timeline = timeline;
    const { activities, side, keys, saver, data } = timeline;
    const mayAdd = data.may_add_activities;
    this.#filter.placeholder = `Find${mayAdd ? " or add" : ""} an activity (Enter)`;
    this.#empty.textContent = `There is nothing to label with yet. ${
      mayAdd ? "Type a name above and press Enter." : "A reviewer can add activities."
    } `;
    this.#filter.addEventListener("input", () => this.#narrow());
    this.#filter.addEventListener("keydown", (event) => this.#pressed(event));
    saver.changed.on(() => this.#showTotals());

    const editor = h("a", { href: data.links.activities }, "Edit activities");
    const note = h("p", { class: "panel-note" }, this.#empty, editor);
    const scroller = h("div", { class: "panel-scroll" }, this.#list, this.#create, note);
    const element = h(
      "div",
      { class: "panel" },
      this.#filter,
      scroller,
      progressControls(timeline),
    );
    side.add({ id: "activities", title: "Activities", element });
    const pick = () => {
      side.show("activities");
      this.#filter.focus();
    };
    keys.add("Label", [{ key: "Enter", does: "Pick an activity by name", run: pick }]);
    activities.changed.on(() => this.#offerAll());
    this.#offerAll();
  }

  #offerAll() {
    const { activities, keys } = this.#timeline;
    this.#rows = [];
    this.#list.replaceChildren();
    keys.remove("Activities");
    for (const activity of activities.all) this.#offer(activity);
    this.#showTotals();
    this.#narrow();
  }

  /** @param {Activity} activity */
  #offer(activity) {
    const { labelling, live, keys } = this.#timeline;
    const total = h("span", { class: "activity-total" });
    const element = button("", () => this.#choose(activity), { class: "activity" });
    element.append(
      activity.hotkey ? h("kbd", {}, activity.hotkey) : h("span", {}),
      swatch(activity.colour),
      h("span", { class: "activity-name" }, activity.name),
      total,
      ...criteriaOf(activity).map((line) => h("small", {}, line)),
    );
    this.#rows.push({ activity, element, total });
    this.#list.append(element);
    if (!activity.hotkey) return;
    keys.add("Activities", [
      {
        key: activity.hotkey,
        does: activity.name,
        once: true,
        run: (event) => labelling.assign(activity, event.timeStamp),
        release: (event) => live.release(activity, event.timeStamp),
      },
    ]);
  }

  #showTotals() {
    const seconds = new Map();
    for (const { activity, start, end } of this.#timeline.saver.labels.activity) {
      seconds.set(activity, (seconds.get(activity) ?? 0) + end - start);
    }
    for (const { activity, total } of this.#rows) {
      const sum = seconds.get(activity.id);
      total.textContent = sum ? lengthText(Number(sum.toFixed(1))) : "";
    }
  }

  get #typed() {
    return this.#filter.value.trim();
  }

  get #meanings() {
    const { activities, data } = this.#timeline;
    return activities.meaningsOf(this.#typed, data.may_add_activities);
  }

  #narrow(chosen = 0) {
    const meanings = this.#meanings;
    this.#chosen = chosen;
    for (const { activity, element } of [
      ...this.#rows,
      { activity: null, element: this.#create },
    ]) {
      element.hidden = !meanings.includes(activity);
      element.classList.toggle("on-enter", this.#typed !== "" && activity === meanings[chosen]);
    }
    this.#create.textContent = `Add “${this.#typed}”`;
    this.#empty.hidden = this.#rows.length > 0;
  }

  /** @param {KeyboardEvent} event */
  #pressed(event) {
    if (event.key === "Escape") this.#clear();
    const meanings = this.#meanings;
    const meant = meanings[this.#chosen];
    if (!this.#typed || meant === undefined) return;
    if (event.key === "Enter") return meant ? this.#choose(meant) : this.#createTyped();
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const shown = [...this.#rows.map(({ activity }) => activity), null].filter((one) =>
      meanings.includes(one),
    );
    const next = shown[(shown.indexOf(meant) + step + shown.length) % shown.length];
    this.#narrow(meanings.indexOf(next));
  }

  /** @param {Activity} activity */
  #choose(activity) {
    this.#clear();
    this.#timeline.labelling.assign(activity);
  }

  #clear() {
    this.#filter.value = "";
    this.#narrow();
  }

  async #createTyped() {
    const { activities, selection, labelling, data, notify } = this.#timeline;
    const activity = await this.#timeline.attempt(server.addActivity(data.tier.id, this.#typed));
    if (!activity) return;
    activities.add(activity);
    this.#clear();
    if (selection.range) labelling.assign(activity);
    notify(`Added ${activity.name}${activity.hotkey && `, on the key ${activity.hotkey}`}.`);
  }
}
