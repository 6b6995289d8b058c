// The quadratic method is proved stable where the symmetric part of each triangle's stiffness matrix is positive but
// for the constants. That depends on the triangle's angles alone, and fails for thin ones.

import { formatPoint } from "../../geometry/extent.js";
import type { Mesh } from "../../geometry/mesh.js";
import { pointsPerCell } from "../../geometry/reference-cell.js";
import type { Element } from "../fe/element.js";
import type { TestRule } from "../fe/tabulation.js";

/** Leaving out one of the six nodes leaves out the constants. */
const SIZE = 5;

/** The symmetric part of the reference stiffness for some pairs of reference axes. */
function symmetricStiffness(
  element: Element,
  { points, weights, tests = [] }: TestRule,
  ...pairs: [number, number][]
): Float64Array {
  const trials = points.map(element.basis);
  const entry = (i: number, j: number): number =>
    pairs.reduce(
      (sum, [r, s]) =>
        weights.reduce((part, weight, q) => part + weight * tests[q][1 + r][i] * trials[q][1 + s][j], sum),
      0,
    );
  return new Float64Array(SIZE * SIZE).map((_, k) => {
    const [i, j] = [Math.floor(k / SIZE), k % SIZE];
    return entry(i, j) + entry(j, i);
  });
}

/** Eliminates in place. The call into LAPACK would cost more than this, and there is one for each triangle. */
function isPositive(matrix: Float64Array): boolean {
  for (let k = 0; k < SIZE; k++) {
    const pivot = matrix[k * SIZE + k];
    if (!(pivot > 0)) return false;
    for (let i = k + 1; i < SIZE; i++) {
      const factor = matrix[k * SIZE + i] / pivot;
      for (let j = i; j < SIZE; j++) matrix[i * SIZE + j] -= factor * matrix[k * SIZE + j];
    }
  }
  return true;
}

function anglesOf(corners: readonly number[][]): number[] {
  return corners.map(([x, y], i) => {
    const [a, b] = [1, 2].map((step) => [corners[(i + step) % 3][0] - x, corners[(i + step) % 3][1] - y]);
    return (Math.atan2(a[0] * b[1] - a[1] * b[0], a[0] * b[0] + a[1] * b[1]) * 180) / Math.PI;
  });
}

/** A warning if the mesh has triangles too thin for a quadratic element with these control volume faces. */
export function thinTriangleWarnings({ points, blocks, cellCount }: Mesh, element: Element, faces: TestRule): string[] {
  const first = symmetricStiffness(element, faces, [0, 0]);
  const mixed = symmetricStiffness(element, faces, [0, 1], [1, 0]);
  const second = symmetricStiffness(element, faces, [1, 1]);
  const matrix = new Float64Array(SIZE * SIZE);
  let count = 0;
  let example: number[][] = [];
  for (const block of blocks) {
    const { nodes } = block;
    const width = pointsPerCell(block);
    for (let k = 0; k < nodes.length; k += width) {
      const ax = points[2 * nodes[k + 1]] - points[2 * nodes[k]];
      const ay = points[2 * nodes[k + 1] + 1] - points[2 * nodes[k] + 1];
      const bx = points[2 * nodes[k + 2]] - points[2 * nodes[k]];
      const by = points[2 * nodes[k + 2] + 1] - points[2 * nodes[k] + 1];
      for (let i = 0; i < matrix.length; i++) {
        matrix[i] = (bx * bx + by * by) * first[i] - (ax * bx + ay * by) * mixed[i] + (ax * ax + ay * ay) * second[i];
      }
      if (isPositive(matrix) || count++ > 0) continue;
      example = [...nodes.subarray(k, k + 3)].map((node) => [points[2 * node], points[2 * node + 1]]);
    }
  }
  if (count === 0) return [];
  const centre = formatPoint([0, 1].map((axis) => example.reduce((sum, corner) => sum + corner[axis] / 3, 0)));
  const angles = anglesOf(example)
    .sort((a, b) => a - b)
    .map((angle) => `${Number(angle.toPrecision(3))}°`);
  return [
    `Quadratic finite volume elements may be unstable on this mesh: ${count} of its ${cellCount} triangles ${count === 1 ? "is" : "are"} too thin, such as that at ${centre} with angles ${angles.join(", ")}. Use better-shaped triangles, degree 1 or the method fe.`,
  ];
}
