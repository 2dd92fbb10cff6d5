import { server } from "../server.js";
import { exact } from "../spans.js";
import { BandsLane } from "./bands-lane.js";

/** @import {Timeline} from "../timeline.js" */
/** @import {OtherTier} from "../types.js" */

/** @type {(timeline: Timeline, tier: OtherTier) => void} Opens at the same place. */
function openTier({ view, transport }, { id }) {
  const [start, end] = [view.start, view.end].map(exact);
  location.assign(`?tier=${id}&start=${start}&end=${end}&mark=${transport.time}`);
}

/** Another tier's labels, to read and to snap to. */
class TierLane extends BandsLane {
  #tier;

  /**
   * @param {Timeline} timeline
   * @param {OtherTier} tier
   */
  constructor(timeline, tier) {
    super(timeline, { id: `tier/${tier.id}`, title: tier.name, bands: [] });
    this.#tier = tier;
  }

  async load() {
    const { track, activities } = this.#tier;
    const answer = track && (await this.timeline.attempt(server.changes(track, 0)));
    if (!answer) return;
    const known = new Map(activities.map((activity) => [activity.id, activity]));
    const bands = answer.added.flatMap(({ start, end, activity: id }) => {
      const activity = known.get(id ?? 0);
      return activity ? [{ start, end, label: activity.name, colour: activity.colour }] : [];
    });
    this.update({ bands });
    this.timeline.redraw();
  }

  menu() {
    return [{ label: "Label this tier", run: () => openTier(this.timeline, this.#tier) }];
  }
}

/** @param {Timeline} timeline */
export function addOtherTiers(timeline) {
  const { tier, other_tiers: others } = timeline.data;
  for (const other of others) {
    const lane = new TierLane(timeline, other);
    timeline.stack.add(lane, "track");
    lane.load();
  }
  const next = others.find(({ id }) => id > tier.id) ?? others[0];
  const run = () => openTier(timeline, next);
  if (next) timeline.keys.add("Move about", [{ key: "Shift+Q", does: "Next tier", run }]);
}
