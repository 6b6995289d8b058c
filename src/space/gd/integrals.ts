import { NORMALS, regionOf } from "../../equation/symbols.js";
import { AXES, dependsOn, type Expression, find, isCondition } from "../../expression/tree.js";
import { product } from "../../linalg/dense/products.js";
import { type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { gaussLegendre, type LineRule } from "../../support/gauss-legendre.js";
import { countUp } from "../indices.js";
import type { Support } from "../space.js";
import type { Axis } from "./axis.js";
import { type Boxes, cellsAlong, type Edge, edgesOf } from "./boxes.js";
import { Sites, type Tables } from "./sites.js";

/** A quadrature rule, with a weight for each chosen site. */
export interface Rule {
  readonly sites: Sites;
  readonly weights: Float64Array;
}

/** Along each axis, in rules that follow the cells. */
const POINTS_PER_CELL = 8;

/** Whether an expression may jump from one place to the next. */
export function isPiecewise(expression: Expression): boolean {
  const isCoordinate = (name: string): boolean => AXES.some((axis) => axis === name);
  const isJump = (part: Expression): boolean =>
    isCondition(part) || (part.kind === "call" && ["sign", "floor", "ceil"].includes(part.operation));
  return (
    dependsOn(expression, (name) => regionOf(name) !== undefined) ||
    find(expression, (part) => isJump(part) && dependsOn(part, isCoordinate)) !== undefined
  );
}

function gaussBetween(breaks: ArrayLike<number>, count: number): LineRule {
  const { points, weights } = gaussLegendre(count);
  const length = count * (breaks.length - 1);
  const start = (k: number): number => breaks[Math.floor(k / count)];
  const width = (k: number): number => start(k + count) - start(k);
  return {
    points: Float64Array.from({ length }, (_, k) => start(k) + width(k) * points[k % count]),
    weights: Float64Array.from({ length }, (_, k) => width(k) * weights[k % count]),
  };
}

/** The rules for some integrands over a support: one Gauss rule where all is smooth, and else one in each cell. */
export type Quadrature = (support: Support, integrands: readonly Expression[]) => readonly Rule[];

export function quadrature(boxes: Boxes, axes: readonly Axis[]): Quadrature {
  const ruleOn = (byCell: boolean, cells?: Int32Array, edge?: Edge): Rule => {
    const [x, y] = boxes.lines.map((lines, axis): LineRule => {
      const ends = [lines[0], lines[lines.length - 1]];
      if (lines.length === 1 || axis === edge?.axis)
        return { points: Float64Array.of(ends[Number(edge?.isHigh ?? 0)]), weights: Float64Array.of(1) };
      return byCell ? gaussBetween(lines, POINTS_PER_CELL) : gaussBetween(ends, lines.length + 1);
    });
    const count = x.points.length;
    const inside = cells && new Set(cells);
    const chosen = countUp(count * y.points.length).filter(
      (k) => !inside || inside.has(boxes.cellAt([x.points[k % count], y.points[Math.floor(k / count)]])),
    );
    const normal =
      edge && Object.fromEntries(NORMALS.map((name, axis) => [name, axis === edge.axis ? (edge.isHigh ? 1 : -1) : 0]));
    return {
      sites: new Sites(boxes, axes, [x.points, y.points], chosen, normal),
      weights: Float64Array.from(chosen, (k) => x.weights[k % count] * y.weights[Math.floor(k / count)]),
    };
  };
  const rulesOn = ({ cells, facets }: Support): Rule[] =>
    facets ? edgesOf(boxes.mesh).map((edge) => ruleOn(true, cellsAlong(edge, facets), edge)) : [ruleOn(true, cells)];
  const smooth = [ruleOn(false)];
  const known = new WeakMap<object, Rule[]>();
  return (support, integrands) => {
    const identity = support.facets ?? support.cells ?? boxes;
    if (identity === boxes && !integrands.some(isPiecewise)) return smooth;
    const rules = known.get(identity) ?? rulesOn(support).filter(({ weights }) => weights.length > 0);
    known.set(identity, rules);
    return rules;
  };
}

/** Adds Σ strength × test function over the crossings to a vector. */
export function addLinear(target: Float64Array, strengths: DenseMatrix, [x, y]: Tables): void {
  const into = denseMatrix(x.columns, y.columns, target);
  product(product(x, strengths, { left: "adjoint" }), y, { into, keep: 1 });
}

/** The product of each test column with each trial column, the trial ones fastest. */
function columnPairs(test: DenseMatrix, trial: DenseMatrix): DenseMatrix {
  const { rows, columns } = test;
  const pairs = denseMatrix(rows, columns * columns);
  for (let i = 0, filled = 0; i < columns; i++) {
    for (let k = 0; k < columns; k++) {
      for (let p = 0; p < rows; p++) pairs.values[filled++] = test.values[p + i * rows] * trial.values[p + k * rows];
    }
  }
  return pairs;
}

/** Adds Σ strength × test function × trial function to a matrix that is stored by rows, summing one axis at a time. */
export function addBilinear(target: Float64Array, strengths: DenseMatrix, test: Tables, trial: Tables): void {
  const [nx, ny] = test.map(({ columns }) => columns);
  const sums = new Float64Array(target.length);
  addLinear(
    sums,
    strengths,
    test.map((table, axis) => columnPairs(table, trial[axis])),
  );
  for (let j = 0, read = 0; j < ny; j++) {
    for (let l = 0; l < ny; l++) {
      for (let i = 0; i < nx; i++) {
        const first = (i + nx * j) * nx * ny + nx * l;
        for (let k = 0; k < nx; k++) target[first + k] += sums[read++];
      }
    }
  }
}
