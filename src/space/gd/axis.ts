import { lu } from "../../linalg/dense/factorizations.js";
import { adjoint } from "../../linalg/dense/matrix.js";
import { product, vectorProduct } from "../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, fromColumns } from "../../linalg/matrix.js";
import { gaussLegendre } from "../../support/gauss-legendre.js";
import {
  chebyshevNodes,
  clenshawCurtisWeights,
  differentiationMatrix,
  interpolationMatrix,
} from "../spectral/nodes.js";

/** The derivative that vanishes with the deflection at an end: 1 if it is clamped, 2 if it is simply supported. */
export type EndOrder = 1 | 2;
export type Ends = readonly [low: EndOrder, high: EndOrder];

/** Polynomials along one axis of a plate, given by their values at some of the nodes. */
export interface Axis {
  readonly nodes: Float64Array;
  /** The nodes that carry a degree of freedom: the two ends, and those at which the equation holds. */
  readonly points: Float64Array;
  /** What the equation at each point is multiplied by, so that their sum approximates an integral. Zero at the ends. */
  readonly weights: Float64Array;
  /** From the values at the points to those at all nodes. */
  readonly extension: DenseMatrix;
  /** From the values at the points to the fourth derivative there. */
  readonly fourth: DenseMatrix;
}

/** The second axis of a beam. */
export const POINT_AXIS: Axis = {
  nodes: Float64Array.of(0),
  points: Float64Array.of(0),
  weights: Float64Array.of(1),
  extension: denseMatrix(1, 1, Float64Array.of(1)),
  fourth: denseMatrix(1, 1),
};

/** From values at the nodes to a derivative of their polynomial at some points. */
export function derivativeAt(nodes: Float64Array, points: ArrayLike<number>, order: number): DenseMatrix {
  return product(interpolationMatrix(nodes, points), differentiationMatrix(nodes, order));
}

export function scaleColumns(matrix: DenseMatrix, factor: (column: number) => number): DenseMatrix {
  return { ...matrix, values: matrix.values.map((value, k) => value * factor(Math.floor(k / matrix.rows))) };
}

/** The values at `nodes` of the polynomial whose end derivatives vanish, from those at `points`, two fewer. */
function supportedPolynomials(nodes: Float64Array, points: Float64Array, ends: Ends): DenseMatrix {
  const size = nodes.length;
  const given = adjoint(interpolationMatrix(nodes, points));
  const conditions = [nodes[0], nodes[size - 1]].map((end, side) => {
    const { values } = derivativeAt(nodes, [end], ends[side]);
    const largest = Math.max(...values.map(Math.abs));
    return values.map((value) => value / largest);
  });
  const polynomials = denseMatrix(size, points.length);
  for (let k = 0; k < points.length; k++) polynomials.values[k * (size + 1)] = 1;
  const rows = [...Array.from(points, (_, k) => column(given, k)), ...conditions];
  lu(adjoint(fromColumns(size, rows))).solve(polynomials.values);
  return polynomials;
}

/** Interpolatory weights for a function with a double zero at each end, as the square of a deflection has. */
function doubleZeroWeights(inner: Float64Array, start: number, end: number): Float64Array {
  const rule = gaussLegendre(inner.length + 4);
  const points = rule.points.map((s) => start + s * (end - start));
  const bubble = (x: number): number => ((x - start) * (end - x)) ** 2;
  const weighted = rule.weights.map((weight, q) => weight * (end - start) * bubble(points[q]));
  const moments = vectorProduct(interpolationMatrix(inner, points), weighted, { left: "adjoint" });
  return moments.map((moment, k) => moment / bubble(inner[k]));
}

/** The node next to each end gives up its equation to the end's second condition (Peng, Luo and Yang, 2010). */
export function publishedAxis(nodes: Float64Array, ends: Ends): Axis {
  const [start, inner, end] = [nodes[0], nodes.subarray(2, -2), nodes[nodes.length - 1]];
  const points = Float64Array.of(start, ...inner, end);
  const extension = supportedPolynomials(nodes, points, ends);
  return {
    nodes,
    points,
    weights: Float64Array.of(0, ...doubleZeroWeights(inner, start, end), 0),
    extension,
    fourth: product(derivativeAt(nodes, points, 4), extension),
  };
}

/**
 * An equation at every inner Chebyshev node. Between two simple supports the fourth derivative is the second, set to
 * zero at the ends, taken twice. Otherwise it is that of the polynomial, two degrees higher, that meets the conditions.
 */
export function stableAxis(lines: Float64Array, ends: Ends): Axis {
  const [degree, start, end] = [lines.length - 1, lines[0], lines[lines.length - 1]];
  const [nodes, finer] = [degree, degree + 2].map((count) => chebyshevNodes(count, start, end));
  const isInner = (k: number): number => Number(k > 0 && k < degree);
  const second = differentiationMatrix(nodes, 2);
  const fourth = ends.includes(1)
    ? product(derivativeAt(finer, nodes, 4), supportedPolynomials(finer, nodes, ends))
    : product(scaleColumns(second, isInner), second);
  const weights = clenshawCurtisWeights(degree, start, end).map((weight, k) => weight * isInner(k));
  return { nodes, points: nodes, weights, extension: differentiationMatrix(nodes, 0), fourth };
}
