/** The gallery: loading a page of events, sending its decisions, and taking them back. */

import { param, setParams } from "../timeline/view/address.js";
import { openMenu } from "../timeline/view/menu.js";
import { ApiError, api, messageOf } from "../web/api.js";
import { find, pageData, toast } from "../web/dom.js";
import { followJob } from "../web/jobs.js";
import { counted } from "../web/words.js";
import { bindControls, legendOf } from "./controls.js";
import { Grid } from "./grid.js";
import { keyOf, Marks } from "./marks.js";

/** @import {Tile} from "./tile.js" */
/** @import {Page, Setting} from "./types.js" */

const FOCUSED = `gallery focus ${location.pathname}`;
const RANKING = "Ranking by oddness. Until that is done, unusual lengths come first.";

class Gallery {
  /** @type {Page | undefined} */
  #page;
  /** @type {Setting} */
  #setting = pageData("gallery-data");
  #ofLabels = this.#setting.query.show === "labels";
  #marks = new Marks(`gallery ${this.#setting.user} ${this.#ofLabels ? "labels" : "suggestions"}`);
  #tiles = find("#tiles");
  #grid = new Grid(this.#tiles, this.#setting, this.#marks, () => this.#showState());
  /** @type {HTMLSelectElement} */
  #sort = find("#sort");
  /** @type {HTMLSelectElement} */
  #count = find("#count");
  #loading = new AbortController();
  #isSending = false;
  #isRanking = false;

  constructor() {
    const steps = {
      /** @param {number} by */
      turn: (by) => this.#turn(by),
      apply: () => this.#apply(),
      undo: () => this.#undo(),
    };
    bindControls(this.#grid, steps, this.#setting);
    for (const select of [this.#sort, this.#count]) {
      const asked = [...select.options].find(({ value }) => value === param(select.id));
      if (asked) asked.selected = true;
      select.addEventListener("change", () => {
        setParams({ [select.id]: select.value, page: null });
        this.load();
      });
    }
    find("#lanes").addEventListener("click", () => this.#offerLanes());
    // Back from the timeline, the same tile has the focus, and shows what was done there.
    addEventListener("pagehide", () => sessionStorage.setItem(FOCUSED, this.#focused ?? ""));
    addEventListener("pageshow", ({ persisted }) => persisted && this.load(this.#focused));
  }

  get #focused() {
    return this.#grid.current && keyOf(this.#grid.current.event);
  }

  /** @param {string} [focused] The key of the event to go on from. */
  async load(focused) {
    this.#loading.abort();
    this.#loading = new AbortController();
    const { signal } = this.#loading;
    const query = new URLSearchParams({ sort: this.#sort.value, count: this.#count.value });
    for (const [name, value] of Object.entries(this.#setting.query)) query.set(name, `${value}`);
    query.set("page", String(Math.max(Number.parseInt(param("page") ?? "", 10) || 1, 1)));
    const lanes = new URLSearchParams(location.search).getAll("lane");
    for (const lane of lanes.slice(0, this.#setting.most_lanes)) query.append("lane", lane);
    this.#tiles.ariaBusy = "true";
    try {
      this.#show(await api("GET", `${this.#setting.url}?${query}`, undefined, { signal }), focused);
    } catch (error) {
      if (signal.aborted) return;
      this.#tell(messageOf(error), "error");
    }
    this.#tiles.ariaBusy = "false";
  }

  /** @type {(page: Page, focused?: string) => void} */
  #show(page, focused) {
    this.#page = page;
    setParams({ page: page.page > 1 ? page.page : null });
    if (page.lanes.length) keepLanes(page.lanes.map(({ name }) => name));
    find("#legend").replaceChildren(...legendOf(page));
    find("#empty").hidden = page.total > 0;
    const before = (page.page - 1) * Number(this.#count.value);
    const total = counted(page.total, this.#setting.query.show.slice(0, -1));
    const range = `${before + 1}–${before + page.events.length} of `;
    find("#range").textContent = (page.events.length < page.total ? range : "") + total;
    enable("#previous", before > 0);
    enable("#next", before + page.events.length < page.total);
    enable("#lanes", page.lanes_offered.length > 1);
    this.#tell(page.needs_ranking ? RANKING : "");
    this.#grid.fill(page, focused);
    if (page.needs_ranking) this.#rank();
  }

  #showState() {
    const { events, current, tiles } = this.#grid;
    const decided = this.#decided();
    const struck = decided.filter(({ event }) => this.#marks.of(event).struck).length;
    const kept = decided.length - struck;
    const [keep, drop] = this.#ofLabels ? ["change", "delete"] : ["accept", "reject"];
    const words = [kept && `${keep} ${kept}`, struck && `${drop} ${struck}`].filter(Boolean);
    const mayEdit = tiles.some(({ track }) => !track.read_only_reason);
    enable("#apply", decided.length > 0).textContent = words.join(", ") || "No changes";
    find("#apply").hidden = !mayEdit;
    for (const button of document.querySelectorAll("#actions button")) {
      Object.assign(button, {
        disabled: !current,
        hidden: button.matches("[data-edits]") && !mayEdit,
      });
    }
    const hasMark = this.#marks.canUndo(events);
    const step = hasMark ? null : this.#page?.undo;
    const undo = enable("#undo", hasMark || Boolean(step));
    undo.textContent = step ? `Undo: ${step.summary}` : "Undo";
    undo.hidden = !(mayEdit || step);
  }

  /** Of labels, those with a mark. Of suggestions, all: what is not struck out is accepted. */
  #decided() {
    return this.#grid.tiles.filter(
      ({ event, track }) => !track.read_only_reason && (!this.#ofLabels || this.#marks.has(event)),
    );
  }

  /** @param {Tile} tile */
  #decisionOn({ event, track }) {
    const { struck, ...wanted } = this.#marks.of(event);
    const { start, end, activity } = event;
    const listed = { start, end, activity };
    return { track: track.id, listed, wanted: struck ? null : wanted, alignments: track.streams };
  }

  #apply() {
    const tiles = this.#decided();
    if (!tiles.length) return;
    const { search, activity } = this.#setting.query;
    if (search && !activity) {
      find("[data-api] [name=activity]").focus();
      return toast("Choose the activity to accept these as.");
    }
    const decisions = tiles.map((tile) => this.#decisionOn(tile));
    return this.#send(async () => {
      const body = { [this.#ofLabels ? "labels" : "suggestions"]: decisions, search };
      const { id } = await api("POST", this.#setting.url, body);
      const events = tiles.map(({ event }) => event);
      this.#marks.sent(id, events);
    });
  }

  #undo() {
    if (this.#marks.canUndo(this.#grid.events)) return this.#grid.undoMark();
    const step = this.#page?.undo;
    if (!step) return toast("There is nothing to undo.");
    return this.#send(async () => {
      const { staying } = await api("POST", `/api/v1/gallery-edits/${step.id}/undo/`);
      this.#marks.takenBack(step.id);
      const note = staying ? ` Later edits were kept, in ${counted(staying, "label")}.` : "";
      toast(`Undone: ${step.summary}.${note}`, "ok");
    });
  }

  /** @param {() => Promise<void>} request Nothing is decided on a page that is being replaced. */
  async #send(request) {
    if (this.#isSending || this.#tiles.ariaBusy === "true") return;
    this.#isSending = true;
    this.#tiles.ariaBusy = "true";
    try {
      await request();
      await this.load();
    } catch (error) {
      toast(messageOf(error), "error");
      const isStale = error instanceof ApiError && [404, 409].includes(error.status);
      if (isStale) await this.load(this.#focused);
    }
    this.#isSending = false;
    this.#tiles.ariaBusy = "false";
  }

  /** @param {number} by */
  #turn(by) {
    if (!this.#page || find(by > 0 ? "#next" : "#previous").matches(":disabled")) return;
    const marked = this.#grid.events.filter((event) => this.#marks.has(event)).length;
    if (marked) toast(`Page ${this.#page.page} keeps ${counted(marked, "unsaved change")}.`);
    setParams({ page: this.#page.page + by });
    this.load();
  }

  async #rank() {
    if (this.#isRanking) return;
    this.#isRanking = true;
    const { activity, track } = this.#setting.query;
    try {
      const { id } = await api("POST", `/api/v1/activities/${activity}/oddness/`, { track });
      const job = await followJob(id, ({ progress }) => {
        if (this.#page?.needs_ranking) this.#tell(`${RANKING} ${Math.floor(100 * progress)}%`);
      });
      if (job.state !== "done") throw new Error(job.error || "The ranking was cancelled.");
      this.#isRanking = false;
      await this.load();
    } catch (error) {
      this.#tell(`${messageOf(error)} Reload the page to rank by oddness.`, "error");
    }
  }

  #offerLanes() {
    const shown = this.#page?.lanes.map(({ name }) => name) ?? [];
    const items = (this.#page?.lanes_offered ?? []).map((name) => {
      const checked = shown.includes(name);
      const run = () => {
        const lanes = checked ? shown.filter((each) => each !== name) : [...shown, name];
        keepLanes(lanes.slice(-this.#setting.most_lanes));
        this.#grid.focus();
        this.load(this.#focused);
      };
      return { label: name, checked, run };
    });
    openMenu(find("#lanes"), [items]);
  }

  /** @type {(text: string, tone?: string) => void} */
  #tell(text, tone = "") {
    Object.assign(find("#notice"), {
      textContent: text,
      hidden: !text,
      className: `notice ${tone}`,
    });
  }
}

/** @type {(selector: string, enabled: boolean) => HTMLElement} */
const enable = (selector, enabled) => Object.assign(find(selector), { disabled: !enabled });

/** @param {string[]} lanes In the address, so that they stay from page to page. */
function keepLanes(lanes) {
  const address = new URL(location.href);
  address.searchParams.delete("lane");
  for (const lane of lanes) address.searchParams.append("lane", lane);
  history.replaceState(history.state, "", address);
}

new Gallery().load(sessionStorage.getItem(FOCUSED) ?? undefined);
