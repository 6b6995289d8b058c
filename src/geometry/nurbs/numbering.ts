import { counterpart } from "./interfaces.js";
import type { Multipatch } from "./multipatch.js";
import { flatIndex, multiIndex, product, sideIndices } from "./tensor.js";

export interface Numbering {
  readonly count: number;
  /** For each patch, the number of each entry of its tensor. */
  readonly numbers: readonly Int32Array[];
}

/** Numbers a tensor on each patch. Entries that meet on an interface or on a collapsed side get one number. */
export function numberAcross(
  { interfaces, collapsed }: Pick<Multipatch, "interfaces" | "collapsed">,
  sizes: readonly (readonly number[])[],
): Numbering {
  const starts = [0];
  for (const ofPatch of sizes) starts.push(starts[starts.length - 1] + product(ofPatch));
  const parents = new Int32Array(starts[sizes.length]).map((_, i) => i);
  const root = (entry: number): number => {
    let top = entry;
    while (parents[top] !== top) top = parents[top];
    return top;
  };
  const join = (a: number, b: number): void => {
    const [p, q] = [root(a), root(b)];
    parents[Math.max(p, q)] = Math.min(p, q);
  };
  const entriesOn = (patch: number, side: number): Int32Array =>
    sideIndices(sizes[patch], side).map((i) => starts[patch] + i);
  for (const { first, second, alignment } of interfaces) {
    const across = sizes[first.patch].toSpliced(first.side >> 1, 1);
    const others = entriesOn(second.patch, second.side);
    for (const [i, entry] of entriesOn(first.patch, first.side).entries()) {
      join(entry, others[counterpart(i, across, alignment)]);
    }
  }
  for (const { patch, side, axes } of collapsed) {
    const across = sizes[patch].toSpliced(side >> 1, 1);
    const entries = entriesOn(patch, side);
    for (const [i, entry] of entries.entries()) {
      for (const axis of axes) join(entry, entries[flatIndex(multiIndex(i, across).with(axis, 0), across)]);
    }
  }
  const all = new Int32Array(parents.length);
  let count = 0;
  for (let i = 0; i < all.length; i++) all[i] = parents[i] === i ? count++ : all[parents[i]];
  return { count, numbers: sizes.map((_, patch) => all.subarray(starts[patch], starts[patch + 1])) };
}
