import { cellAddress, determinant, mapJacobian, mapPoint } from "./cell-map.js";
import type { Mesh } from "./mesh.js";
import type { Table } from "./reference-cell.js";

/** A cell or one of its facets, as the reference points `origin + Σ s[i] · directions[i]`. */
export interface Patch {
  readonly cell: number;
  readonly origin: readonly number[];
  readonly directions: Table;
  /** Whether s ranges over the unit simplex, or over the unit cube. */
  readonly simplex: boolean;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export function referencePoint({ origin, directions }: Patch, s: readonly number[]): number[] {
  return origin.map((x, axis) => directions.reduce((sum, direction, i) => sum + s[i] * direction[axis], x));
}

/** The images of a patch's directions at a reference point. */
export function tangents(mesh: Mesh, { cell, directions }: Patch, at: readonly number[]): number[][] {
  const jacobian = mapJacobian(mesh, cell, at);
  const row = (i: number, direction: readonly number[]): number =>
    direction.reduce((sum, d, j) => sum + d * jacobian[i * mesh.dimension + j], 0);
  return directions.map((direction) => at.map((_, i) => row(i, direction)));
}

/** The combination of up to three vectors that is nearest to `target`, by Cramer's rule. */
function leastSquares(vectors: Table, target: readonly number[]): number[] {
  const size = vectors.length;
  const square = size === target.length;
  const columns = square ? vectors : vectors.map((a) => vectors.map((b) => dot(a, b)));
  const right = square ? target : vectors.map((a) => dot(a, target));
  const matrix: number[] = [];
  const volume = (replaced: number): number => {
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) matrix[i * size + j] = (i === replaced ? right : columns[i])[j];
    }
    return determinant(matrix, size);
  };
  const whole = volume(-1);
  return vectors.map((_, i) => volume(i) / whole);
}

function clamp(s: readonly number[], simplex: boolean): number[] {
  const positive = s.map((x) => Math.max(x, 0));
  if (!simplex) return positive.map((x) => Math.min(x, 1));
  const sum = positive.reduce((a, b) => a + b, 0);
  return sum > 1 ? positive.map((x) => x / sum) : positive;
}

/** Newton's method for the point of a patch that maps to `point` or nearest to it. It never leaves the patch. */
export function approach(
  mesh: Mesh,
  patch: Patch,
  point: readonly number[],
  start: readonly number[],
): { reference: number[]; distance: number } {
  const rounding = 2 * Number.EPSILON * Math.sqrt(dot(point, point));
  const affine = patch.simplex && cellAddress(mesh, patch.cell).block.order === 1;
  let s = start;
  for (let iteration = 0; ; iteration++) {
    const reference = referencePoint(patch, s);
    const image = mapPoint(mesh, patch.cell, reference);
    const residual = point.map((x, axis) => x - image[axis]);
    const distance = Math.sqrt(dot(residual, residual));
    if (distance <= rounding || iteration === (affine ? 1 : 30)) return { reference, distance };
    const step = leastSquares(tangents(mesh, patch, reference), residual);
    const next = clamp(
      s.map((x, i) => x + step[i]),
      patch.simplex,
    );
    const moved = next.some((x, i) => Math.abs(x - s[i]) > 1e-13) && step.every(Number.isFinite);
    if (!moved) return { reference, distance };
    s = next;
  }
}
