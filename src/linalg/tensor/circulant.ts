// A preconditioner for sums of Toeplitz and sparse terms along a single axis. With its coefficients replaced by their
// means and the line closed to a ring of twice the length, such a sum couples no two Fourier modes.
import type { Solver } from "../algebra.js";
import type { KroneckerMatrix } from "../matrix.js";
import { diagonal as diagonalOf } from "../sparse/matrix.js";
import { invertModes } from "./diagonalization.js";
import { sparseFactor } from "./factors.js";
import { nodeCount, type Summand, summandsOf } from "./kronecker.js";
import { TwistedTransform } from "./toeplitz.js";

/** Adds a term's mean along each diagonal, from the highest to the lowest, and returns its main diagonal. */
function addMeans(means: Float64Array, { right, diagonal }: Summand): Float64Array {
  const size = diagonal.length;
  // The rows at the ends, and those beside them that have lost a prescribed column, are not typical.
  const [first, end] = [2, size - 2];
  const factor = right?.matrix;
  if (factor && factor.kind !== "toeplitz") {
    const sparse = sparseFactor(factor);
    for (let i = first; i < end; i++) {
      for (let k = sparse.rowStart[i]; k < sparse.rowStart[i + 1]; k++)
        means[size - 1 + i - sparse.columnIndex[k]] += (diagonal[i] * sparse.values[k]) / (end - first);
    }
    return diagonalOf(sparse).map((entry, i) => entry * diagonal[i]);
  }
  const mean = diagonal.subarray(first, end).reduce((sum, entry) => sum + entry, 0) / (end - first);
  const bands = factor?.firstColumn ?? [1];
  for (let k = 1 - bands.length; k < bands.length; k++) means[size - 1 + k] += mean * bands[Math.abs(k)];
  return diagonal.map((entry) => entry * bands[0]);
}

export function circulantInverse(matrix: KroneckerMatrix): Pick<Solver, "method" | "solve"> {
  const { fieldCount, rowPlaces } = matrix;
  const size = nodeCount(matrix);
  const transform = new TwistedTransform(size);
  const summands = summandsOf(matrix);
  // Each field has a real and an imaginary part in every mode.
  const count = 2 * fieldCount;
  const blocks: Float64Array[] = [];
  const [strengths, meanStrengths] = [new Float64Array(fieldCount * size), new Float64Array(fieldCount)];
  for (let row = 0; row < fieldCount; row++) {
    for (let column = 0; column < fieldCount; column++) {
      const means = new Float64Array(2 * size - 1);
      const diagonals = summands
        .filter((summand) => summand.row === row && summand.column === column)
        .map((summand) => addMeans(means, summand));
      for (let i = 0; i < size; i++)
        strengths[row * size + i] += Math.abs(diagonals.reduce((sum, diagonal) => sum + diagonal[i], 0));
      meanStrengths[row] += Math.abs(means[size - 1]);
      const { real, imaginary } = transform.symbol((offset) => means[size - 1 + offset]);
      const corner = 2 * (row * count + column);
      [blocks[corner], blocks[corner + 1]] = [real, imaginary.map((entry) => -entry)];
      [blocks[corner + count], blocks[corner + count + 1]] = [imaginary, real.slice()];
    }
  }
  invertModes(blocks, count);

  // Scaling each row to the mean makes up for a varying coefficient on the fine scales.
  const scales = Float64Array.from(rowPlaces, (place) =>
    strengths[place] > 0 ? meanStrengths[Math.floor(place / size)] / strengths[place] || 1 : 1,
  );
  const [loads, modes] = [0, 1].map(() => Array.from({ length: fieldCount }, () => transform.newSpectrum()));
  const [from, to] = [loads, modes].map((spectra) => spectra.flatMap(({ real, imaginary }) => [real, imaginary]));
  const [fields, nodes] = [rowPlaces.map((place) => place / size), rowPlaces.map((place) => place % size)];
  return {
    method: "a circulant preconditioner",
    solve(vector) {
      for (const part of [...from, ...to]) part.fill(0);
      for (let i = 0; i < vector.length; i++) loads[fields[i]].real[nodes[i]] = scales[i] * vector[i];
      for (const load of loads) transform.forward(load);
      for (const [k, inverse] of blocks.entries()) {
        const [target, source] = [to[Math.floor(k / count)], from[k % count]];
        for (let mode = 0; mode < inverse.length; mode++) target[mode] += inverse[mode] * source[mode];
      }
      for (const spectrum of modes) transform.backward(spectrum);
      for (let i = 0; i < vector.length; i++) vector[i] = modes[fields[i]].real[nodes[i]];
    },
  };
}
