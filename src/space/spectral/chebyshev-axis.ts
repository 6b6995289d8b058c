import { adjoint } from "../../linalg/dense/matrix.js";
import type { AxisFactor, DenseMatrix } from "../../linalg/matrix.js";
import { gaussLegendre, type LineRule } from "../../support/gauss-legendre.js";
import { chebyshevNodes, clenshawCurtisWeights, differentiationMatrix } from "./nodes.js";

/** The polynomials of some degree along one axis, by their values at the Chebyshev nodes. */
export interface ChebyshevAxis {
  readonly nodes: LineRule;
  readonly gauss: LineRule;
  readonly derivative: AxisFactor<DenseMatrix>;
  /** Takes a weighted flux F to ∫ F v′ for each nodal polynomial v. */
  readonly testedDerivative: AxisFactor<DenseMatrix>;
  /**
   * The same after integration by parts: −F′ times the weight at each node, and the outward flux at the ends. Inside,
   * that is collocation. At an end, the flux condition is met up to the weighted residual there (Funaro and Gottlieb 1988).
   */
  readonly collocatedDerivative: AxisFactor<DenseMatrix>;
}

export function chebyshevAxis(axis: number, degree: number, start: number, end: number): ChebyshevAxis {
  const [points, weights] = [chebyshevNodes(degree, start, end), clenshawCurtisWeights(degree, start, end)];
  const count = degree + 1;
  // Far from the origin, differences of the nodes would lose digits.
  const derivative = differentiationMatrix(chebyshevNodes(degree, (start - end) / 2, (end - start) / 2));
  const collocated = derivative.values.map(
    (entry, k) => (-weights[k % count] * entry) / weights[Math.floor(k / count)],
  );
  collocated[0] -= 1 / weights[0];
  collocated[count * count - 1] += 1 / weights[degree];
  const gauss = gaussLegendre(degree + 2);
  return {
    nodes: { points, weights },
    gauss: {
      points: gauss.points.map((point) => start + (end - start) * point),
      weights: gauss.weights.map((weight) => (end - start) * weight),
    },
    derivative: { axis, matrix: derivative },
    testedDerivative: { axis, matrix: adjoint(derivative) },
    collocatedDerivative: { axis, matrix: { ...derivative, values: collocated } },
  };
}
