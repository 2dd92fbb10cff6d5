/** Where several tracks differ, and what most of them say. */

/**
 * @typedef {{start: number, end: number, activity: number | null, origin?: any}} Piece
 * @typedef {{start: number, end: number, votes: (number | null)[]}} Stretch
 */

/**
 * Cut time wherever any track changes. Each stretch has each track's activity, or null.
 * @param {Piece[][]} tracks each sorted, without overlaps
 * @returns {Stretch[]}
 */
export function stretches(tracks) {
  const edges = [...new Set(tracks.flat().flatMap(({ start, end }) => [start, end]))];
  edges.sort((a, b) => a - b);
  const cursors = tracks.map(() => 0);
  return edges.slice(1).map((end, index) => {
    const start = edges[index];
    const votes = tracks.map((labels, side) => {
      while (labels[cursors[side]]?.end <= start) cursors[side] += 1;
      const label = labels[cursors[side]];
      return label && label.start <= start ? label.activity : null;
    });
    return { start, end, votes };
  });
}

/**
 * Join neighbours of which `alike` holds.
 * @template {{start: number, end: number}} T
 * @param {T[]} sorted
 * @param {(before: T, after: T) => boolean} alike
 * @returns {T[]}
 */
function joined(sorted, alike) {
  /** @type {T[]} */
  const runs = [];
  for (const each of sorted) {
    const last = runs.at(-1);
    if (last?.end === each.start && alike(last, each)) last.end = each.end;
    else runs.push({ ...each });
  }
  return runs;
}

/**
 * @param {Stretch[]} all
 * @returns {Stretch[]} the runs of time in which the tracks do not all say the same
 */
export function disagreements(all) {
  return joined(
    all.filter(({ votes }) => new Set(votes).size > 1),
    () => true,
  );
}

/**
 * @param {Stretch} stretch
 * @returns {number | null | undefined} undefined in a tie
 */
function winner({ votes }) {
  const count = (/** @type {number | null} */ vote) => votes.filter((v) => v === vote).length;
  const [first, second] = [...new Set(votes)].sort((a, b) => count(b) - count(a));
  return second !== undefined && count(second) === count(first) ? undefined : first;
}

/**
 * @param {Stretch[]} all
 * @returns {{pieces: Piece[], ties: Stretch[]}} the labels that most tracks give
 */
export function majority(all) {
  const won = all.flatMap((stretch) => {
    const activity = winner(stretch);
    return activity ? [{ start: stretch.start, end: stretch.end, activity }] : [];
  });
  return {
    pieces: joined(won, (before, after) => before.activity === after.activity),
    ties: all.filter((stretch) => winner(stretch) === undefined),
  };
}

/**
 * Widen a choice over the labels of the same activity that it touches, so that it joins them.
 * @param {{start: number, end: number}} range
 * @param {Piece[]} chosen
 * @param {Piece[]} present
 */
export function mended({ start, end }, chosen, present) {
  const inside = chosen
    .filter((piece) => piece.end > start && piece.start < end)
    .map((piece) => ({
      ...piece,
      start: Math.max(piece.start, start),
      end: Math.min(piece.end, end),
    }));
  const before = present.find((label) => label.start < start && label.end >= start);
  const after = present.find((label) => label.start <= end && label.end > end);
  const pieces = [
    before && { ...before, end: start },
    ...inside,
    after && { ...after, start: end },
  ];
  return {
    start: before?.start ?? start,
    end: after?.end ?? end,
    pieces: joined(
      pieces.filter((piece) => piece !== undefined),
      (first, second) => first.activity === second.activity,
    ),
  };
}
