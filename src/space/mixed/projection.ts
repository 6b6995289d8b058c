import { type Bindings, evaluate } from "../../expression/compile.js";
import { isZero } from "../../expression/tree.js";
import type { Algebra } from "../../linalg/algebra.js";
import { column, type DenseMatrix, fromColumns } from "../../linalg/matrix.js";
import { type Source, sourceAdder, type UnsplitSource, zeroSource } from "../../model/source.js";
import type { Terms } from "./embedding.js";
import { atStart } from "./extended.js";

/** A steady problem whose solution is an initial state. Its terms are assembled only if it has data. */
export interface Projection {
  readonly algebra: Algebra;
  readonly positions: DenseMatrix;
  terms(): Terms;
  readonly load: Source;
  /** Taken at t = 0. */
  readonly prescribed: Source;
}

/** Overwrites the load of each case with its solution. */
function solveAll(
  { algebra, positions }: Projection,
  { terms, unsplitTerms }: Terms,
  bindings: Bindings,
  cases: readonly { readonly load: Float64Array; readonly values?: Float64Array }[],
): void {
  const parts = [
    ...terms.map((term) => ({ ...term, weight: evaluate(term.weight, bindings) })),
    ...unsplitTerms.map((term) => ({ ...term.assemble(bindings), weight: 1 })),
  ];
  const solver = algebra.factorize(algebra.combine(parts), { method: "direct", positions });
  try {
    for (const { load, values } of cases) {
      if (values) for (const { coupling, weight } of parts) algebra.multiply(coupling, values, load, -weight, 1);
      solver.solve(load);
    }
  } finally {
    solver.dispose();
  }
}

/** A source that does not vary in time, and is found anew for each set of parameters. */
function timeless(size: number, vectorAt: (bindings: Bindings) => Float64Array): UnsplitSource {
  return {
    description: "the projection of the initial data",
    apartFromParameters: () => ({}),
    evaluate: vectorAt,
    timeDerivative: () => timeless(size, () => new Float64Array(size)),
  };
}

/** The solution: as amplitudes × shapes, from one factorisation, unless the matrix depends on the parameters. */
export function projected(projection: Projection): Source {
  const { load, prescribed } = projection;
  const size = load.shapes.rows;
  const cases = [
    ...load.amplitudes.map((amplitude, k) => ({ amplitude, load: column(load.shapes, k).slice() })),
    ...prescribed.amplitudes.map((amplitude, k) => ({
      amplitude: atStart(amplitude),
      load: new Float64Array(size),
      values: column(prescribed.shapes, k),
    })),
  ].filter(({ amplitude }) => !isZero(amplitude));
  const hasSplitData = !load.unsplit && !prescribed.unsplit;
  if (hasSplitData && cases.length === 0) return zeroSource(size);
  const form = projection.terms();
  if (hasSplitData && form.unsplitTerms.length === 0 && form.terms.every(({ weight }) => weight.kind === "constant")) {
    solveAll(projection, form, {}, cases);
    const solutions = cases.map((solved) => solved.load);
    return { amplitudes: cases.map(({ amplitude }) => amplitude), shapes: fromColumns(size, solutions) };
  }
  const unsplit = timeless(size, (bindings) => {
    const data = { load: new Float64Array(size), values: new Float64Array(prescribed.shapes.rows) };
    sourceAdder(load, bindings)(0, data.load);
    sourceAdder(prescribed, bindings)(0, data.values);
    solveAll(projection, form, bindings, [data]);
    return data.load;
  });
  return { ...zeroSource(size), unsplit };
}
