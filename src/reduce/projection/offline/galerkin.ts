import { columnRange } from "../../../linalg/dense/matrix.js";
import { column, type DenseMatrix, denseMatrix, type Matrix } from "../../../linalg/matrix.js";
import type { Model, OperatorBlocks, UnsplitTerm } from "../../../model/model.js";
import { type Measurement, measurementOrder } from "../../../model/outputs.js";
import { countUp } from "../../../space/indices.js";
import { InputError } from "../../../support/errors.js";
import { gramRoot } from "../../offline/projection.js";
import { inner, OrthonormalSet, sideBySide, times } from "../../orthonormal-set.js";
import type { DenseTerm, SmallMeasurement } from "../data.js";
import { someRows } from "../sampled-terms.js";
import type { Interpolant } from "./affine.js";

/** An unsplit term, and the interpolant of its coefficients. */
export interface InterpolatedTerm {
  readonly term: UnsplitTerm;
  readonly interpolant: Interpolant;
}

/** The rows of whole states that belong to the prescribed unknowns. */
export function prescribedRows(states: DenseMatrix, size: number): DenseMatrix {
  return someRows(
    states,
    countUp(states.rows - size).map((i) => size + i),
  );
}

/** Orthonormal shapes that span the prescribed values, those before t = 0 included. */
export function boundaryShapes({ size, prescribed, history }: Model): DenseMatrix {
  const { rows } = prescribed.shapes;
  const given = sideBySide([prescribed.shapes, ...(history ? [prescribedRows(history.shapes, size)] : [])], rows);
  const set = new OrthonormalSet(rows);
  if (given.values.length > 0) set.appendRelative(given, 1e-13);
  return set.members();
}

/** The blocks down the diagonal of one matrix. */
export function blockDiagonal(blocks: readonly DenseMatrix[]): DenseMatrix {
  const total = (key: "rows" | "columns"): number => blocks.reduce((sum, block) => sum + block[key], 0);
  const result = denseMatrix(total("rows"), total("columns"));
  let [top, left] = [0, 0];
  for (const block of blocks) {
    for (let j = 0; j < block.columns; j++) column(result, left++).set(column(block, j), top);
    top += block.rows;
  }
  return result;
}

export function projectTerms(
  { terms, memoryTerms = [] }: Model,
  interpolated: readonly InterpolatedTerm[],
  modes: DenseMatrix,
  boundary: DenseMatrix,
): DenseTerm[] {
  const size = modes.columns;
  const project = ({ matrix, coupling }: OperatorBlocks): DenseMatrix =>
    inner(modes, sideBySide([times(matrix, modes), times(coupling, boundary)]));
  const blocksOf = (both: DenseMatrix): Pick<DenseTerm, "matrix" | "coupling"> => ({
    matrix: columnRange(both, 0, size),
    coupling: columnRange(both, size),
  });
  const split = [...terms, ...memoryTerms].map((term) => ({ ...term, ...blocksOf(project(term)) }));
  const others = interpolated.flatMap(({ term: { time, isReaction, assemble }, interpolant }) => {
    const projected = interpolant.examples.map((example) => project(assemble(example)));
    interpolant.toShapes(projected.map(({ values }) => values));
    return projected.map((both, k) => ({ time, isReaction, weight: interpolant.amplitudes[k], ...blocksOf(both) }));
  });
  return [...split, ...others];
}

export function normRootOf(gram: Matrix, whole: DenseMatrix): DenseMatrix {
  return gramRoot(inner(whole, times(gram, whole)));
}

export function refuseGeneral(
  measurement: Measurement,
): asserts measurement is Exclude<Measurement, { kind: "general" }> {
  if (measurement.kind !== "general") return;
  throw new InputError(`an output of ${measurement.description} cannot be reduced, since it takes the whole mesh`, {
    hint: "Measure what is linear in the unknown, or its l2, max or min, and put the arithmetic outside: mean(u)^2.",
  });
}

export function projectMeasurement(measurement: Measurement, whole: DenseMatrix): SmallMeasurement {
  refuseGeneral(measurement);
  const common = { symbol: measurement.symbol, kind: measurement.kind, order: measurementOrder(measurement) };
  if (measurement.kind === "norm") return { ...common, matrix: normRootOf(measurement.gram, whole) };
  if (measurement.kind === "quadratic") return { ...common, matrix: inner(whole, times(measurement.gram, whole)) };
  return { ...common, matrix: times(measurement.rows, whole) };
}
