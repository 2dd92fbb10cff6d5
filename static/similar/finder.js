/** The controls that start a search: the key, where to look, and by which lanes. */

import { openMenu } from "../timeline/view/menu.js";
import { counted } from "../web/words.js";

/** @import {TimelineApi} from "../timeline/api.js" */
/** @import {Span} from "../timeline/types.js" */
/** @typedef {keyof typeof SCOPES} Within */
/** @typedef {Span & {within: Within, channels: {stream: number, columns: number[]}[]}} Query */

const SCOPES = { trial: "this trial", subject: "this subject", project: "the project" };

export class Finder {
  /** @type {{within: Within, lanes: string[]}} Kept by tier. Lanes go by title, to fit any trial. */
  #options = { within: "trial", lanes: [] };
  /** @type {Span | undefined} That of the search in hand, which a change of options repeats. */
  example;
  #timeline;
  #search;
  #find;
  #choose;
  #lanes;
  #storageKey;

  /**
   * @param {TimelineApi} timeline
   * @param {(query: Query) => Promise<unknown>} search
   */
  constructor(timeline, search) {
    this.#timeline = timeline;
    this.#search = search;
    this.#lanes = timeline.streams.flatMap(({ id, name, groups }) =>
      groups.map((group) => ({
        title: groups.length > 1 ? `${name} · ${group.name}` : name,
        channels: { stream: id, columns: group.channels.map(({ column }) => column) },
      })),
    );
    this.#storageKey = `harweb.similar.1.${timeline.tier.id}`;
    Object.assign(this.#options, JSON.parse(localStorage.getItem(this.#storageKey) ?? "{}"));
    this.#find = timeline.addButton({
      label: "Find similar",
      title: "Find the like of the selected stretch or label",
      key: "*",
      group: "Suggestions",
      run: () => this.#start(timeline.selection),
    });
    this.#choose = timeline.addButton({
      label: "",
      title: "Where to find similar stretches, and by which lanes",
      run: () => this.#openOptions(),
    });
    this.#describe();
  }

  /** None stands for all. */
  get #picked() {
    return this.#lanes.filter(({ title }) => this.#options.lanes.includes(title));
  }

  /** @param {Span | null | undefined} example */
  async #start(example) {
    if (!example || example.end <= example.start) {
      this.#timeline.notify("Drag across one event, or click its label. Then press * again.");
      return;
    }
    const channels = this.#picked.map((lane) => lane.channels);
    const { start, end } = example;
    this.#find.disabled = this.#choose.disabled = true;
    await this.#search({ start, end, within: this.#options.within, channels });
    this.#find.disabled = this.#choose.disabled = false;
  }

  #openOptions() {
    const picked = this.#picked.map(({ title }) => title);
    const scopes = Object.entries(SCOPES).map(([within, name]) => ({
      label: `In ${name}`,
      checked: within === this.#options.within,
      run: () => this.#set({ within }),
    }));
    const lanes = this.#lanes.map(({ title }) => {
      const checked = picked.includes(title);
      const toggled = checked ? picked.filter((other) => other !== title) : [...picked, title];
      return { label: `By ${title}`, checked, run: () => this.#set({ lanes: toggled }) };
    });
    const all = {
      label: "By all lanes",
      checked: !picked.length,
      run: () => this.#set({ lanes: [] }),
    };
    openMenu(this.#choose, [scopes, lanes.length > 1 ? [all, ...lanes] : []]);
  }

  /** @param {{within?: string, lanes?: string[]}} change */
  #set(change) {
    localStorage.setItem(this.#storageKey, JSON.stringify(Object.assign(this.#options, change)));
    this.#describe();
    if (this.example) this.#start(this.example);
  }

  #describe() {
    const { length } = this.#picked;
    const by = length ? `, by ${counted(length, "lane")}` : "";
    this.#choose.textContent = `in ${SCOPES[this.#options.within]}${by}…`;
  }
}
