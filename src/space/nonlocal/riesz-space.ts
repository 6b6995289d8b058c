import type { FactorMatrix } from "../../linalg/matrix.js";
import { toSparse } from "../../linalg/sparse/build.js";
import { fromTriplets } from "../../linalg/sparse/matrix.js";
import { expand } from "../../linalg/tensor/expand.js";
import { fieldFrame, sparseSummands } from "../../linalg/tensor/from-sparse.js";
import { kroneckerMatrix } from "../../linalg/tensor/kronecker.js";
import { delegate, partition, testedWith } from "../delegate.js";
import type { Slot, Space } from "../space.js";
import type { Piece } from "./pieces.js";

/** Up to this many nodes the matrices are written out. */
const SMALL = 600;

/** The differences on a line, beyond whose ends a function keeps its values there. */
function lineMatrix(rows: number, bands: Float64Array): FactorMatrix {
  if (bands.subarray(1).every((band) => band === 0)) {
    const lows = Array.from({ length: rows - 1 }, (_, i) => i);
    const [rowOf, columnOf] = [lows.flatMap((i) => [i, i, i + 1, i + 1]), lows.flatMap((i) => [i, i + 1, i, i + 1])];
    const entries = rowOf.map((row, k) => (row === columnOf[k] ? -bands[0] : bands[0]));
    return fromTriplets(rows, rows, rowOf, columnOf, entries);
  }
  const beyond = new Float64Array(bands.length + 1);
  for (let k = bands.length - 1; k >= 0; k--) beyond[k] = beyond[k + 1] + bands[k];
  const firstColumn = new Float64Array(rows).map((_, k) => (k === 0 ? -2 * beyond[0] : bands[k - 1]));
  return { kind: "toeplitz", rows, firstColumn, edge: beyond.slice(0, rows) };
}

/** Finite differences with pieces of `riesz` as further trial slots. */
export function withRiesz(space: Space, pieces: ReadonlyMap<Slot, Piece>): Space {
  const lines = space.mesh.gridLines ?? [];
  const frame = fieldFrame(lines.map((at) => at.map((x, i) => ((at[i + 1] ?? x) - (at[i - 1] ?? x)) / 2)));
  const factors = new Map(
    [...pieces].map(([slot, { axis, bands }]) => [slot, { axis, matrix: lineMatrix(lines[axis].length, bands) }]),
  );
  const isWrittenOut = space.size <= SMALL || [...factors.values()].every(({ matrix }) => matrix.kind === "sparse");
  return {
    ...delegate(space),
    operator(integrals, bindings) {
      const { taken, left } = partition(integrals, (trial) => factors.has(trial));
      if (isWrittenOut && taken.length === 0) return space.operator(left, bindings);
      const local = left.length > 0 ? sparseSummands(frame, toSparse(space.operator(left, bindings))) : [];
      if (!local) throw new Error("a stencil of finite differences has no arm along three axes");
      const far = taken.map(({ trial, coefficient }) => ({
        row: 0,
        column: 0,
        right: factors.get(trial),
        diagonal: testedWith(space, coefficient, bindings),
      }));
      const matrix = kroneckerMatrix(frame, [...local, ...far]);
      return isWrittenOut ? expand(matrix) : matrix;
    },
  };
}
