import { type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";

/** The degree + 1 extrema of a Chebyshev polynomial, ascending, with the ends of the interval exactly. */
export function chebyshevNodes(degree: number, start = -1, end = 1): Float64Array {
  const [middle, half] = [(start + end) / 2, (end - start) / 2];
  // The sine keeps the nodes symmetric to the last bit, which the cosine does not.
  const nodes = Float64Array.from(
    { length: degree + 1 },
    (_, j) => middle + half * Math.sin((Math.PI * (2 * j - degree)) / (2 * degree)),
  );
  nodes[0] = start;
  nodes[degree] = end;
  return nodes;
}

/** The weights on `chebyshevNodes` that integrate polynomials of that degree exactly. All are positive. */
export function clenshawCurtisWeights(degree: number, start = -1, end = 1): Float64Array {
  return Float64Array.from({ length: degree + 1 }, (_, j) => {
    let sum = 1;
    for (let k = 2; k <= degree; k += 2) {
      sum -= ((k === degree ? 1 : 2) * Math.cos((Math.PI * k * j) / degree)) / (k * k - 1);
    }
    return ((j === 0 || j === degree ? 0.5 : 1) * sum * (end - start)) / degree;
  });
}

/** 1 / Π (xⱼ − xₖ) for distinct nodes, up to a common factor. */
export function barycentricWeights(nodes: Float64Array): Float64Array {
  // In units of a quarter of the span, the products neither overflow nor underflow.
  const scale = 4 / (Math.max(...nodes) - Math.min(...nodes));
  return nodes.map((x, j) => 1 / nodes.reduce((product, y, k) => (k === j ? product : product * (x - y) * scale), 1));
}

/** The matrix that takes values at the nodes to those of their polynomial's derivative of some order (Welfert 1997). */
export function differentiationMatrix(nodes: Float64Array, order = 1): DenseMatrix {
  const size = nodes.length;
  const weights = barycentricWeights(nodes);
  const matrix = denseMatrix(size, size);
  const { values } = matrix;
  for (let i = 0; i < size; i++) {
    values[i + i * size] = 1;
    for (let k = 1; k <= order; k++) {
      const diagonal = values[i + i * size];
      let sum = 0;
      for (let j = 0; j < size; j++) {
        if (j === i) continue;
        const at = i + j * size;
        values[at] = (k * ((weights[j] / weights[i]) * diagonal - values[at])) / (nodes[i] - nodes[j]);
        sum += values[at];
      }
      // A row that sums to zero differentiates constants exactly, which removes most of the rounding error.
      values[i + i * size] = -sum;
    }
  }
  return matrix;
}

/** The matrix that takes values at the nodes to those of their polynomial at some points. */
export function interpolationMatrix(nodes: Float64Array, points: ArrayLike<number>): DenseMatrix {
  const weights = barycentricWeights(nodes);
  const matrix = denseMatrix(points.length, nodes.length);
  for (let i = 0; i < points.length; i++) {
    const terms = weights.map((weight, j) => weight / (points[i] - nodes[j]));
    const hit = terms.findIndex((term) => Math.abs(term) > 1e300);
    const sum = terms.reduce((total, term) => total + term, 0);
    for (let j = 0; j < nodes.length; j++) {
      matrix.values[i + j * points.length] = hit < 0 ? terms[j] / sum : Number(j === hit);
    }
  }
  return matrix;
}
