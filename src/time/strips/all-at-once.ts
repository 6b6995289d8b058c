import { columnRange } from "../../linalg/dense/matrix.js";
import { vectorProduct } from "../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, type Matrix, type SparseMatrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { combineSparse } from "../../linalg/sparse/combine.js";
import { InputError, RunError } from "../../support/errors.js";
import { asSparse, kroneckerProduct } from "./matrices.js";
import { checkStrip, type StripMatrix } from "./strip.js";

/** time ⊗ space, for unknowns that are numbered level by level. */
export interface SpaceTimeTerm {
  readonly time: StripMatrix;
  readonly space: Matrix;
}

function checkedTerms(terms: readonly SpaceTimeTerm[]): { time: StripMatrix; space: SparseMatrix }[] {
  if (!Array.isArray(terms) || terms.length === 0)
    throw new InputError("expected a list of one or more { time, space }");
  return terms.map((term: SpaceTimeTerm, index) => {
    checkStrip(term?.time);
    const [space, levels, nodes] = [asSparse(term.space), terms[0].time.series.length, terms[0].space.rows];
    if (term.time.series.length === levels && space.rows === nodes && space.columns === nodes)
      return { time: term.time, space };
    throw new InputError(
      `term ${index} has ${term.time.series.length} levels and a ${space.rows} × ${space.columns} matrix, but needs ${levels} and ${nodes} × ${nodes}`,
    );
  });
}

/** Σ time ⊗ space, written out. */
export function spaceTimeMatrix(terms: readonly SpaceTimeTerm[]): SparseMatrix {
  return combineSparse(
    checkedTerms(terms).map(({ time, space }) => ({ weight: 1, matrix: kroneckerProduct(time, space) })),
  );
}

function withSolver(matrix: Matrix, use: (solve: (vector: Float64Array) => void) => void): void {
  const solver = nativeAlgebra.factorize(matrix, { method: "direct" });
  try {
    use((vector) => solver.solve(vector));
  } finally {
    solver.dispose();
  }
}

/** Strips of one triangle make the system block triangular, with one block all along its diagonal. */
function substitute(terms: readonly SpaceTimeTerm[], solution: DenseMatrix): void {
  const { columns: levels } = solution;
  const isLower = terms[0].time.triangle === "lower";
  const reaches = terms.map(({ time }) => time.series.findLastIndex((entry) => entry !== 0));
  withSolver(
    nativeAlgebra.combine(terms.map(({ time, space }) => ({ weight: time.series[0], matrix: space }))),
    (solve) => {
      for (let done = 0; done < levels; done++) {
        const level = isLower ? done : levels - 1 - done;
        for (const [k, { time, space }] of terms.entries()) {
          const count = Math.min(done, reaches[k]);
          if (count <= 0) continue;
          const [first, weights] = [isLower ? level - count : level + 1, time.series.slice(1, count + 1)];
          const past = vectorProduct(
            columnRange(solution, first, first + count),
            isLower ? weights.reverse() : weights,
          );
          nativeAlgebra.multiply(space, past, column(solution, level), -1, 1);
        }
        solve(column(solution, level));
      }
    },
  );
}

/** Solves (Σ time ⊗ space) y = load. The load and the solution have a row for each node and a column for each level. */
export function solveAllAtOnce(terms: readonly SpaceTimeTerm[], load: DenseMatrix): DenseMatrix {
  const checked = checkedTerms(terms);
  const [nodes, { triangle, series }] = [checked[0].space.rows, checked[0].time];
  if (
    load?.kind !== "dense" ||
    load.rows !== nodes ||
    load.columns !== series.length ||
    load.values.length !== nodes * series.length
  )
    throw new InputError(
      `the load must be a dense matrix of ${nodes} rows, for the nodes, and ${series.length} columns, for the levels`,
    );
  if (!load.values.every(Number.isFinite)) throw new InputError("the load holds a number that is not finite");
  const solution = denseMatrix(nodes, series.length, load.values.slice());
  if (checked.every(({ time }) => time.triangle === triangle)) substitute(checked, solution);
  else withSolver(spaceTimeMatrix(checked), (solve) => solve(solution.values));
  const fault = solution.values.findIndex((value) => !Number.isFinite(value));
  if (fault < 0) return solution;
  throw new RunError(`the solution is not finite at level ${Math.floor(fault / nodes)}`, {
    hint: "A delayed term of higher order than all undelayed ones is unstable.",
  });
}
