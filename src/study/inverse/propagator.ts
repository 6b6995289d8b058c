import type { Matrix, SparseMatrix } from "../../linalg/matrix.js";
import { toSparse } from "../../linalg/sparse/build.js";
import { dot, largestMagnitude } from "../../linalg/vector.js";
import type { Model } from "../../model/model.js";
import type { MultistepRule, Run } from "../../time/scheme.js";
import { addScaled, chirp, System } from "../../time/system.js";
import { isTimeInvariant } from "../../time/terms.js";
import { Constraints } from "./constraints.js";
import { InnerProduct, type LinearMap, type Operator, submatrix, TwoWaySolver, times, transposed } from "./operator.js";
import { Steps } from "./steps.js";

/** Whether two images of a vector with a share of every mode are multiples of each other, to rounding. */
function areParallel(a: Float64Array, b: Float64Array): boolean {
  const rest = a.slice();
  addScaled(rest, -dot(a, b) / dot(b, b), b);
  return rest.every((entry, i) => Math.abs(entry) <= 1e-11 * Math.abs(a[i]) + 1e-14 * Math.abs(a[0]));
}

function isSelfTransposed(matrix: Matrix, probe: Float64Array): boolean {
  const [image, other] = [matrix, transposed(matrix)].map((side) => times(side, probe));
  addScaled(other, -1, image);
  return largestMagnitude(other) <= 1e-13 * largestMagnitude(image);
}

/** The linear part K of the map from initial to final values, with its exact adjoint G⁻¹ Kᵀ G in the L² product G. */
export class Propagator implements Operator {
  readonly product: InnerProduct;
  readonly constraints: Constraints;
  readonly spectral?: Operator["spectral"];
  private readonly steps: Steps;
  private readonly gramSolver: TwoWaySolver;

  /** `gram` is over whole states. */
  constructor(model: Model, gram: Matrix, run: Run, rule: MultistepRule) {
    const system = new System(model, run);
    this.constraints = new Constraints(system, run);
    const { sought } = this.constraints;
    this.product = new InnerProduct(submatrix(toSparse(gram), sought, sought));
    this.gramSolver = new TwoWaySolver(this.product.gram, { expectedSolves: 100 });
    this.steps = new Steps(model, run, rule);
    if (isTimeInvariant(model) && sought.length === model.size)
      this.spectral = this.spectralForm(system, this.product.gram);
  }

  readonly apply: LinearMap = (x) => this.constraints.restrict(this.steps.forward(this.constraints.complete(x)));

  readonly adjoint: LinearMap = (y) => {
    if (this.spectral) return this.apply(y);
    const { constraints, steps, product } = this;
    return this.gramSolver.solve(constraints.collect(steps.backward(constraints.extend(product.weigh(y)))));
  };

  /**
   * With a symmetric stiffness S and a mass M that is a multiple of G, the map (M + τ S)⁻¹ M is self-adjoint. On its
   * eigenvector for θ, M and τ S act as θ and 1 − θ, which turns the scheme into a recurrence of numbers.
   */
  private spectralForm(system: System, gram: SparseMatrix): Operator["spectral"] {
    const { stencils } = this.steps;
    const last = stencils.length - 1;
    const [tau] = stencils[last].value;
    const [mass, probe] = [system.matrix([0, 1]), chirp(system.size)];
    if (tau === 0 || !areParallel(times(mass, probe), times(gram, probe))) return undefined;
    if (!isSelfTransposed(system.matrix([1]), probe)) return undefined;
    return {
      step: (x) => this.steps.solve(last, times(mass, x)),
      gain(theta) {
        let [latest, earlier] = [1, 0];
        for (const { rate, value } of stencils) {
          const weight = (k: number): number =>
            k < rate.length ? rate[k] * theta + (value[k] / tau) * (1 - theta) : 0;
          [latest, earlier] = [-(weight(1) * latest + weight(2) * earlier) / weight(0), latest];
        }
        return latest;
      },
    };
  }

  dispose(): void {
    for (const part of [this.steps, this.constraints, this.gramSolver]) part.dispose();
  }
}
