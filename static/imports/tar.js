/** Many files as one tar, which keeps their folders and needs none of them in memory. */

/** @import {Chosen} from "../uploads/types.js" */

const BLOCK = 512;
const encoder = new TextEncoder();

/**
 * @param {number} size
 * @param {"0" | "x"} type a file, or the extended header that gives the next file's path
 */
function header(size, type) {
  const block = new Uint8Array(BLOCK);
  /** @type {(offset: number, text: string) => void} */
  const write = (offset, text) => block.set(encoder.encode(text), offset);
  write(0, "file");
  write(124, size.toString(8).padStart(11, "0"));
  write(148, " ".repeat(8));
  write(156, type);
  write(257, "ustar\u000000");
  const checksum = block.reduce((sum, byte) => sum + byte, 0);
  write(148, `${checksum.toString(8).padStart(6, "0")}\0`);
  return block;
}

/**
 * @param {Blob} content
 * @param {"0" | "x"} type
 */
function member(content, type) {
  return [header(content.size, type), content, new Uint8Array(-content.size & (BLOCK - 1))];
}

/**
 * A record starts with its own length, the digits of that included.
 * @param {string} path
 */
function pathRecord(path) {
  const rest = encoder.encode(` path=${path}\n`);
  const length = rest.length + String(rest.length + String(rest.length).length).length;
  return new Blob([String(length), rest]);
}

/** @param {Chosen[]} chosen */
export function tar(chosen) {
  const members = chosen.flatMap(({ path, file }) => [
    ...member(pathRecord(path), "x"),
    ...member(file, "0"),
  ]);
  return new Blob([...members, new Uint8Array(2 * BLOCK)]);
}
