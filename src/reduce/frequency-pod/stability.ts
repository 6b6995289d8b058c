import type { Solver } from "../../linalg/algebra.js";
import type { SparseMatrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { toSparse } from "../../linalg/sparse/build.js";
import { combineSparse } from "../../linalg/sparse/combine.js";
import { diagonal, isSymmetric } from "../../linalg/sparse/matrix.js";
import { dot } from "../../linalg/vector.js";
import { SingularMatrixError } from "../../support/errors.js";
import { randomNumbers } from "../../support/random.js";
import { argument, type Complex, complex, minus, modulus } from "../../time/transform/complex.js";
import { isSemidefinite } from "../../time/transform/numerical-range.js";
import type { TransformedSystem } from "../../time/transform/system.js";

/** ‖T(z)⁻¹ r‖ in L² is at most `gain(z)` times the norm of r in the dual of `energy`. */
export interface Stability {
  readonly energy: SparseMatrix;
  readonly solver: Solver;
  gain(z: Complex): number;
}

const ANGLE_ROUNDING = 1e-14;

/** The distance from 0 to 1 + Σ aⱼ · directions[j] over all aⱼ ≥ 0, by the best line that separates them. */
export function coneDistance(directions: readonly Complex[]): number {
  const angles = directions.filter((direction) => modulus(direction) > 0).map(argument);
  const normals = [0, ...angles.flatMap((angle) => [angle - Math.PI / 2, angle + Math.PI / 2])];
  const separating = normals.filter((normal) => angles.every((angle) => Math.cos(angle - normal) >= -ANGLE_ROUNDING));
  const distance = Math.max(0, ...separating.map(Math.cos));
  return distance > 1e4 * ANGLE_ROUNDING ? distance : 0;
}

/** A little above the least eigenvalue of the solver's matrix against the mass. */
function leastEigenvalue(solver: Solver, mass: SparseMatrix): number {
  const [image, random] = [new Float64Array(mass.rows), randomNumbers(1)];
  let [vector, value] = [image.map(random), 0];
  for (let step = 0; step < 4; step++) {
    nativeAlgebra.multiply(mass, vector, image);
    const next = image.slice();
    solver.solve(next);
    value = dot(vector, image) / dot(next, image);
    vector = next.map((entry) => value * entry);
  }
  return value;
}

/**
 * T(z) is X = T(shift) plus semidefinite matrices times symbol(z) − symbol(shift), so |xᴴ T(z) x| ≥ β xᴴ X x with the
 * distance β of a cone from 0. With X ≥ c L² the gain is 1 / (β √c). Nothing where that is not shown for all `points`.
 */
export function stabilityOf(
  { groups, model: { positions } }: TransformedSystem,
  l2: SparseMatrix,
  shift: number,
  points: readonly Complex[],
): Stability | undefined {
  const atShift = groups.map(({ symbol }) => symbol.at(complex(shift)));
  const distance = (z: Complex): number => coneDistance(groups.map(({ symbol }, g) => minus(symbol.at(z), atShift[g])));
  if (!points.every((z) => distance(z) > 0)) return undefined;
  const matrices = groups.map(({ matrix }) => toSparse(matrix));
  if (!matrices.every((matrix) => isSymmetric(matrix))) return undefined;
  const moving = matrices.filter((_, g) => groups[g].symbol.power > 0 || groups[g].symbol.delay > 0);
  const sign = Math.sign(diagonal(moving[0] ?? matrices[0]).reduce((sum, entry) => sum + entry, 0));
  if (!moving.every((matrix) => isSemidefinite(combineSparse([{ weight: sign, matrix }]), positions))) return undefined;
  const energy = combineSparse(matrices.map((matrix, g) => ({ weight: sign * atShift[g].re, matrix })));
  let solver: Solver;
  try {
    solver = nativeAlgebra.factorize(energy, { method: "direct", expectedSolves: 100, positions });
  } catch (error) {
    if (error instanceof SingularMatrixError) return undefined;
    throw error;
  }
  const least = leastEigenvalue(solver, l2);
  const holds = (c: number): boolean =>
    c > 0 &&
    isSemidefinite(
      combineSparse([
        { weight: 1, matrix: energy },
        { weight: -c, matrix: l2 },
      ]),
      positions,
    );
  const c = [0.7 * least, 0.05 * least].find(holds);
  if (c) return { energy, solver, gain: (z) => 1 / (distance(z) * Math.sqrt(c)) };
  solver.dispose();
  return undefined;
}
