/** Labels in few words: `[2, 8, "walk"]`. */

import { made, paint } from "../../../../static/timeline/editing/edits.js";
import { applied, NO_LABELS } from "../../../../static/timeline/editing/labels.js";

export const piece = ([start, end, activity, origin]) => ({ start, end, activity, origin });

export const track = (...rows) =>
  applied(NO_LABELS, { remove: [], add: rows.map(piece).map(made) });

export const rowsOf = (layer) => layer.map(({ start, end, activity }) => [start, end, activity]);

export const drawn = (labels, ...row) => paint(labels, piece(row), [piece(row)]);

/** The activity labels after an edit. */
export const after = (labels, edit) => rowsOf(applied(labels, edit).activity);

/** Rows as one line, which a failed assertion shows well. */
export const text = (rows) =>
  rows.map(([start, end, name]) => `${name} ${start}-${end}`).join(", ");
