import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { root } from "./setup-shell.mjs";

/**
 * @param {string} path from the package's root
 * @returns {string[]}
 */
function filesAt(path) {
  const found = statSync(join(root, path), { throwIfNoEntry: false });
  if (!found?.isDirectory()) return found ? [path] : [];
  return readdirSync(join(root, path))
    .sort()
    .flatMap((name) => filesAt(join(path, name)));
}

/**
 * Does the work unless it was last done, to its end, from sources of the same content and the same settings.
 * @param {{ stamp: string, sources: string[], settings?: unknown, usable: boolean }} step `usable` says whether the
 *   result is still there.
 * @param {() => void} work
 */
export function unlessDone({ stamp, sources, settings, usable }, work) {
  const hash = createHash("sha256").update(JSON.stringify([settings]));
  for (const file of sources.flatMap(filesAt)) hash.update(`\0${file}\0`).update(readFileSync(join(root, file)));
  const digest = hash.digest("hex");
  const path = join(root, stamp);
  if (usable && existsSync(path) && readFileSync(path, "utf8") === digest) return;
  rmSync(path, { force: true });
  work();
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, digest);
}
