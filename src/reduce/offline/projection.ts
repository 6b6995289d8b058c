import { denseAlgebra } from "../../linalg/dense/algebra.js";
import { symmetricEigen } from "../../linalg/dense/eigen.js";
import { adjoint, columnRange } from "../../linalg/dense/matrix.js";
import { product } from "../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, fromColumns } from "../../linalg/matrix.js";
import type { StepOperator } from "../../linalg/portable-reduced-kernels.js";
import type { Certificate, Galerkin, Ranges, Stability } from "../online/data.js";
import { inner, sideBySide } from "../orthonormal-set.js";

/** Everything small that is known of a set of modes. */
export interface Projection {
  readonly galerkin: Galerkin;
  readonly residual: StepOperator;
  /** A row for each of `residual.terms`, and then one for its loads. */
  readonly noise: readonly DenseMatrix[];
  readonly initialErrors: DenseMatrix;
  /** The L² products of the modes with the boundary shapes, and of those with each other. */
  readonly boundaryCross: DenseMatrix;
  readonly boundaryGram: DenseMatrix;
}

export function stacked(top: DenseMatrix, bottom: DenseMatrix): DenseMatrix {
  const both = sideBySide([top], top.rows + bottom.rows);
  for (let j = 0; j < bottom.columns; j++) both.values.set(column(bottom, j), top.rows + j * both.rows);
  return both;
}

export function identity(size: number): DenseMatrix {
  const matrix = denseMatrix(size, size);
  for (let i = 0; i < size; i++) matrix.values[i * (size + 1)] = 1;
  return matrix;
}

/** A square matrix R with RᵀR = gram, for one that is semidefinite up to rounding. Short vectors keep their digits. */
export function gramRoot(gram: DenseMatrix): DenseMatrix {
  const size = gram.rows;
  const lengths = Array.from({ length: size }, (_, j) => Math.sqrt(Math.max(0, gram.values[j * (size + 1)])));
  const cosines = gram.values.map((entry, k) => {
    const scale = lengths[k % size] * lengths[Math.floor(k / size)];
    return scale > 0 ? Math.max(-1, Math.min(1, entry / scale)) : 0;
  });
  const { values, vectors } = symmetricEigen({ ...gram, values: cosines });
  const rows = [...values].map((value, k) =>
    column(vectors, k).map((entry, j) => entry * Math.sqrt(Math.max(0, value)) * lengths[j]),
  );
  return adjoint(fromColumns(size, rows));
}

/** The Gram matrices of the modes in N and in X. */
export function gramMatrices({ height, orders, terms }: Galerkin, stability: Stability): [DenseMatrix, DenseMatrix] {
  const gram = (order: number, { reference }: Ranges, last: DenseMatrix): DenseMatrix => {
    const blocks = [...terms.filter((_, q) => orders[q] === order).map((term) => columnRange(term, 0, height)), last];
    const parts = blocks.flatMap((block, i) =>
      [block, adjoint(block)].map((matrix) => ({ matrix, weight: reference[i] / 2 })),
    );
    return denseAlgebra.combine(parts) as DenseMatrix;
  };
  const mass = gram(1, stability.mass, identity(height));
  return [mass, gram(0, stability.stiffness, mass)];
}

export function certificateOf(projection: Projection, stability: Stability): Certificate {
  const { residual, noise, initialErrors, boundaryCross: cross, boundaryGram } = projection;
  const rest = { ...boundaryGram, values: boundaryGram.values.slice() };
  product(cross, cross, { left: "transpose", into: rest, scale: -1, keep: 1 });
  const boundaryNorm = stacked(cross, gramRoot(rest));
  return { stability, residual, noise: sideBySide(noise).values, initialErrors, boundaryNorm };
}

/** The projection on the orthonormal combinations of the modes that are the columns of `rotation`. */
export function rotated(projection: Projection, stability: Stability, rotation: DenseMatrix): Projection {
  const { galerkin, residual, noise, initialErrors } = projection;
  const { height, orders } = galerkin;
  const turn = (matrix: DenseMatrix, by = rotation): DenseMatrix =>
    sideBySide([product(columnRange(matrix, 0, height), by), columnRange(matrix, height)]);
  const width = galerkin.width - height + rotation.columns;
  const sizes = { ...rotation, values: rotation.values.map(Math.abs) };

  const initial = inner(rotation, galerkin.initial);
  const lost = { ...galerkin.initial, values: galerkin.initial.values.slice() };
  product(rotation, initial, { into: lost, scale: -1, keep: 1 });
  const grams = lost.columns > 0 ? [identity(height), ...gramMatrices(galerkin, stability)] : [];
  const squares = grams.map((gram) => inner(lost, product(gram, lost)));
  const lostNorm = (k: number): number =>
    Math.sqrt(Math.abs(squares[k % 3].values[Math.floor(k / 3) * (lost.columns + 1)]));

  return {
    galerkin: {
      height: rotation.columns,
      width,
      orders,
      terms: galerkin.terms.map((term) => inner(rotation, turn(term))),
      loads: inner(rotation, galerkin.loads),
      initial,
    },
    residual: { ...residual, width, terms: residual.terms.map((term) => turn(term)) },
    noise: noise.map((row, q) => (q < orders.length ? turn(row, sizes) : row)),
    initialErrors: { ...initialErrors, values: initialErrors.values.map((error, k) => error + lostNorm(k)) },
    boundaryCross: inner(rotation, projection.boundaryCross),
    boundaryGram: projection.boundaryGram,
  };
}
