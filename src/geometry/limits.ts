import { InputError } from "../support/errors.js";

/** Keeps every index into a mesh's arrays within 32 bits, at 27 points a cell. */
export const MAX_CELLS = 50_000_000;

/** Refuses a mesh that is too large, before anything is allocated for it. */
export function checkCellCount(count: number, hint: string): void {
  if (count <= MAX_CELLS) return;
  throw new InputError(`the mesh would have ${count.toPrecision(3)} cells, and the limit is ${MAX_CELLS}`, { hint });
}
