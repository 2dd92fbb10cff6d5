/** Files from a drop or a picker, each with its path. */

/** @import {Chosen} from "./types.js" */

/**
 * @param {FileSystemEntry} entry
 * @returns {Promise<Chosen[]>}
 */
async function walk(entry) {
  if (entry.isFile) {
    /** @type {File} */
    const file = await new Promise((found, failed) =>
      /** @type {FileSystemFileEntry} */ (entry).file(found, failed),
    );
    return [{ path: entry.fullPath.slice(1), file }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const chosen = [];
  // A reader gives a folder in portions, and an empty one at the end.
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const portion = await new Promise((found, failed) => reader.readEntries(found, failed));
    if (!portion.length) return chosen.flat();
    for (const inner of portion) chosen.push(await walk(inner));
  }
}

/**
 * Leave out hidden files, and keep one order, by which the server knows an upload again.
 * @param {Chosen[]} chosen
 */
function tidy(chosen) {
  const shown = chosen.filter(({ path }) => !/(^|\/)\./.test(path));
  return shown.sort((a, b) => (a.path < b.path ? -1 : 1));
}

/**
 * @param {FileList} files
 * @returns {Chosen[]}
 */
export function picked(files) {
  return tidy([...files].map((file) => ({ path: file.webkitRelativePath || file.name, file })));
}

/**
 * @param {DataTransfer} transfer
 * @returns {Promise<Chosen[]>}
 */
export async function dropped(transfer) {
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.length) return picked(transfer.files);
  return tidy((await Promise.all(entries.map(walk))).flat());
}
