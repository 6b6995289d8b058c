import type { Facets } from "./mesh.js";

/** No cell has more facets than this, so that a facet fits in one 32-bit integer. */
const SLOTS = 8;

function keysOf({ cells, local }: Facets): Int32Array {
  const keys = new Int32Array(cells.length);
  for (let i = 0; i < keys.length; i++) keys[i] = cells[i] * SLOTS + local[i];
  return keys;
}

/** The facets whose entry in `keep` is not zero. */
export function selectFacets({ cells, local }: Facets, keep: ArrayLike<number>): Facets {
  return { cells: cells.filter((_, i) => keep[i]), local: local.filter((_, i) => keep[i]) };
}

/** The facets that are in any of the sets, once each, in the order of the cells. */
export function unionOfFacets(sets: readonly Facets[]): Facets {
  const all = new Int32Array(sets.reduce((sum, { cells }) => sum + cells.length, 0));
  let filled = 0;
  for (const set of sets) {
    all.set(keysOf(set), filled);
    filled += set.cells.length;
  }
  const keys = all.sort().filter((key, i) => i === 0 || key !== all[i - 1]);
  return {
    cells: keys.map((key) => Math.floor(key / SLOTS)),
    local: new Uint8Array(keys.map((key) => key % SLOTS)),
  };
}

/** The facets of `set` that are not in `removed`. */
export function differenceOfFacets(set: Facets, removed: Facets): Facets {
  const gone = new Set(keysOf(removed));
  return selectFacets(
    set,
    keysOf(set).map((key) => (gone.has(key) ? 0 : 1)),
  );
}
