/** Reading and changing the settings of post-processing, as the server writes them. */

/** @typedef {Record<string, any> & {source: string, activities: Record<string, Record<string, number>>}} Settings */

/**
 * An activity's own value replaces that of all, but its bias adds to it.
 * @param {Settings} settings
 * @param {string} remedy
 * @param {string} activity Empty for all.
 * @returns {number}
 */
export function settingOf(settings, remedy, activity) {
  if (!activity) return settings[remedy];
  return settings.activities[activity]?.[remedy] ?? (remedy === "bias" ? 0 : settings[remedy]);
}

/**
 * @param {Settings} settings
 * @param {string} remedy
 * @param {string} activity
 * @param {number} value
 * @returns {Settings}
 */
export function changed(settings, remedy, activity, value) {
  const source = remedy === "bias" ? "probabilities" : settings.source;
  if (!activity) return { ...settings, source, [remedy]: value };
  const own = { ...settings.activities[activity], [remedy]: value };
  return { ...settings, source, activities: { ...settings.activities, [activity]: own } };
}

/**
 * A bias acts on probabilities, and so goes with them.
 * @param {Settings} settings
 * @returns {Settings}
 */
export function fromLabels(settings) {
  const kept = Object.entries(settings.activities).map(([name, { bias, ...rest }]) => [name, rest]);
  return { ...settings, source: "labels", bias: 0, activities: Object.fromEntries(kept) };
}

/**
 * @param {string} remedy
 * @param {number} value
 */
export function shown(remedy, value) {
  if (!value) return "off";
  if (remedy === "dip") return `${Math.round(100 * value)}% of the peaks`;
  if (remedy === "bias") return `${value > 0 ? "+" : "−"}${Math.abs(value)}`;
  if (remedy !== "start_s" && remedy !== "end_s") return `${value} s`;
  return `${Math.abs(value)} s ${value > 0 ? "later" : "earlier"}`;
}
