/** Writing and reading times, elapsed or by the wall clock. */

const DAY_S = 86400;
const STEPS_S = [
  ...[0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30],
  ...[1, 2, 5, 10, 15, 30].map((minutes) => minutes * 60),
  ...[1, 2, 3, 6, 12].map((hours) => hours * 3600),
  ...[1, 2, 7, 14, 28].map((days) => days * DAY_S),
];

/** @param {number} value */
const twoDigits = (value) => String(value).padStart(2, "0");

/**
 * As m:ss.fff, or h:mm:ss.fff from an hour on.
 * @param {number} seconds
 */
export function elapsed(seconds, decimals = 3, withHours = false) {
  const scale = 10 ** decimals;
  const ticks = Math.round(Math.abs(seconds) * scale);
  const whole = Math.floor(ticks / scale);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const head = hours || withHours ? `${hours}:${twoDigits(minutes)}` : minutes;
  const fraction = decimals ? `.${String(ticks % scale).padStart(decimals, "0")}` : "";
  return `${seconds < 0 && ticks ? "-" : ""}${head}:${twoDigits(whole % 60)}${fraction}`;
}

/** @param {number} seconds */
export const lengthText = (seconds) =>
  Math.abs(seconds) < 60 ? `${Number(seconds.toFixed(3))} s` : elapsed(seconds, 1);

/**
 * Read "83.5", "1:23.5" or "0:01:23,5". NaN if it is none of those, as "1:75" is not.
 * @param {string} text
 */
export function parseElapsed(text) {
  const match = /^([-−+]?)((?:\d+:){0,2}(?:\d+[.,]?\d*|[.,]\d+))\s*s?$/.exec(text.trim());
  if (!match) return Number.NaN;
  const parts = match[2].replace(",", ".").split(":");
  if (parts.slice(1).some((part) => Number(part) >= 60)) return Number.NaN;
  const seconds = parts.reduce((sum, part) => sum * 60 + Number(part), 0);
  return match[1] && match[1] !== "+" ? -seconds : seconds;
}

export class Clock {
  wanted = false;
  #zero;
  #parts;
  /** @type {Map<number, number>} */
  #offsets = new Map();

  /**
   * @param {number | null} zero The trial's start in seconds since 1970, if known.
   * @param {string} zone
   */
  constructor(zero, zone) {
    this.#zero = zero;
    this.#parts = lazily(
      () => new Intl.DateTimeFormat("en", { timeZone: zone || "UTC", timeZoneName: "longOffset" }),
    );
  }

  get known() {
    return this.#zero !== null;
  }

  get showsWallTime() {
    return this.wanted && this.known;
  }

  /** @param {number} time */
  format(time, decimals = 3) {
    if (!this.showsWallTime) return elapsed(time, decimals);
    const rounded = Number(this.#wall(time).toFixed(decimals));
    const ofDay = ((rounded % DAY_S) + DAY_S) % DAY_S;
    return elapsed(ofDay, decimals, true).replace(/^(\d):/, "0$1:");
  }

  /**
   * Read a time as `format` writes it. A wall time means the one nearest to `near`.
   * @param {string} text
   * @param {number} near
   */
  parse(text, near) {
    if (!this.showsWallTime || !text.includes(":")) return parseElapsed(text);
    const ofDay = parseElapsed(text.split(":").length === 2 ? `${text}:00` : text);
    if (ofDay < 0 || ofDay > DAY_S) return Number.NaN;
    const ahead = ofDay - (this.#wall(near) % DAY_S);
    return near + ahead - Math.round(ahead / DAY_S) * DAY_S;
  }

  /**
   * Round times between two others, at least `leastStep` apart.
   * @param {number} start
   * @param {number} end
   * @param {number} leastStep
   */
  ticks(start, end, leastStep) {
    const step = STEPS_S.find((candidate) => candidate >= leastStep) ?? leastStep;
    const decimals = Math.max(0, Math.ceil(-Math.log10(step) - 1e-9));
    const shift = this.showsWallTime ? (this.#wall(start) - start) % DAY_S : 0;
    const ticks = [];
    for (let index = Math.floor((start + shift) / step); index * step - shift <= end; index++) {
      const time = index * step - shift;
      const text = this.format(time, decimals);
      const midnight = this.showsWallTime && /^00:00:00(\.0+)?$/.test(text);
      ticks.push({ time, text: midnight ? this.date(time + 0.5) : text });
    }
    return { step, ticks };
  }

  /** @param {number} time */
  date(time) {
    return new Date(this.#wall(time) * 1000).toISOString().slice(0, 10);
  }

  /** @param {number} time Gives local seconds since 1970, with summer time. */
  #wall(time) {
    const moment = (this.#zero ?? 0) + time;
    const quarterHour = Math.floor(moment / 900);
    let offset = this.#offsets.get(quarterHour);
    if (offset === undefined) {
      const match = /GMT([+-]\d\d:\d\d)/.exec(this.#parts().format(moment * 1000));
      offset = match ? parseElapsed(`${match[1]}:00`) : 0;
      this.#offsets.set(quarterHour, offset);
    }
    return moment + offset;
  }
}

/**
 * Making a date format takes tens of milliseconds, which the first paint need not wait for.
 * @template T
 * @param {() => T} make
 */
function lazily(make) {
  /** @type {T | undefined} */
  let value;
  return () => {
    value ??= make();
    return value;
  };
}
