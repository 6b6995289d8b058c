import { columnRange } from "../dense/matrix.js";
import { solveTriangular, vectorProduct } from "../dense/products.js";
import { column, denseMatrix } from "../matrix.js";
import { largestMagnitude } from "../vector.js";

const MOST_ITERATIONS = 1000;
/** The basis holds up to this many numbers, and between these many vectors. */
const [MOST_NUMBERS, FEWEST_VECTORS, MOST_VECTORS] = [2 ** 25, 20, 250];

export function norm(x: Float64Array): number {
  const largest = largestMagnitude(x);
  if (largest === 0) return 0;
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += (x[i] / largest) ** 2;
  return largest * Math.sqrt(sum);
}

/** Writes the image of `x` to `y`. */
export type LinearMap = (x: Float64Array, y: Float64Array) => void;

/**
 * Restarted GMRES (Saad and Schultz 1986) for maps of one size. The function that it returns gives x with
 * ‖b − map(x)‖ ≤ tolerance · ‖b‖ by the iteration's own measure, or nothing if it does not get there.
 */
export function gmres(size: number, tolerance: number): (map: LinearMap, b: Float64Array) => Float64Array | undefined {
  const length = Math.max(FEWEST_VECTORS, Math.min(MOST_VECTORS, Math.floor(MOST_NUMBERS / size)));
  const basis = denseMatrix(size, length + 1);

  /** Makes column k orthonormal to those before it, by Gram and Schmidt's method twice, and gives its coordinates. */
  function orthonormalize(k: number): Float64Array {
    const [vector, earlier, coordinates] = [column(basis, k), columnRange(basis, 0, k), new Float64Array(k + 1)];
    for (let pass = 0; pass < 2 && k > 0; pass++) {
      const shares = vectorProduct(earlier, vector, { left: "transpose" });
      vectorProduct(earlier, shares, { into: vector, scale: -1, keep: 1 });
      for (let i = 0; i < k; i++) coordinates[i] += shares[i];
    }
    const rest = norm(vector);
    if (rest > 0) for (let i = 0; i < size; i++) vector[i] /= rest;
    coordinates[k] = rest;
    return coordinates;
  }

  /** Improves x, whose residual is the first column, and returns the norm of the new residual. */
  function cycle(map: LinearMap, x: Float64Array, target: number): number {
    const residual = [orthonormalize(0)[0]];
    const [triangle, cosines, sines]: [Float64Array[], number[], number[]] = [[], [], []];
    let k = 0;
    for (; k < length && Math.abs(residual[k]) > target; k++) {
      map(column(basis, k), column(basis, k + 1));
      const h = orthonormalize(k + 1);
      for (let i = 0; i < k; i++) {
        [h[i], h[i + 1]] = [cosines[i] * h[i] + sines[i] * h[i + 1], cosines[i] * h[i + 1] - sines[i] * h[i]];
      }
      const pivot = Math.hypot(h[k], h[k + 1]);
      if (!(pivot > 0)) return Number.NaN;
      [cosines[k], sines[k], h[k]] = [h[k] / pivot, h[k + 1] / pivot, pivot];
      [residual[k], residual[k + 1]] = [cosines[k] * residual[k], -sines[k] * residual[k]];
      triangle.push(h.subarray(0, k + 1));
    }
    if (k === 0) return residual[0];
    const [upper, shares] = [denseMatrix(k, k), Float64Array.from(residual.slice(0, k))];
    for (const [j, entries] of triangle.entries()) upper.values.set(entries, j * k);
    solveTriangular(upper, "upper", shares);
    vectorProduct(columnRange(basis, 0, k), shares, { into: x, keep: 1 });
    return Math.abs(residual[k]);
  }

  return (map, b) => {
    const [x, residual, target] = [new Float64Array(size), column(basis, 0), tolerance * norm(b)];
    residual.set(b);
    for (let done = 0; done < MOST_ITERATIONS; done += length) {
      const reached = cycle(map, x, target);
      if (reached <= target) return x;
      if (Number.isNaN(reached)) break;
      map(x, residual);
      for (let i = 0; i < size; i++) residual[i] = b[i] - residual[i];
    }
    return undefined;
  };
}
