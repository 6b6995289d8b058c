import { determinant, shapeFunctions } from "../cell-map.js";
import type { CellBlock } from "../mesh.js";
import { pointAt, pointsPerCell, referenceCells } from "../reference-cell.js";

/** A cell has no volume if the sine of the angle between its directions is below this. */
const FLAT = 1e-11;

/** The determinant may vanish at a corner, as at an angle of 180°. This is how far below zero rounding may take it. */
const SLACK = 1e-6;

export interface CellFault {
  readonly index: number;
  readonly kind: "degenerate" | "tangled";
}

/** The terms of the Jacobian at one reference point that do not vanish. */
interface Sample {
  readonly entries: Int32Array;
  readonly coordinates: Int32Array;
  readonly weights: Float64Array;
}

function sampleAt({ shape, order }: CellBlock, at: readonly number[]): Sample {
  const dimension = at.length;
  const terms = [...shapeFunctions(shape, order, at).gradients].flatMap((weight, k) => {
    const point = Math.floor(k / dimension);
    if (weight === 0 || point === 0) return [];
    return at.map((_, axis) => [(k % dimension) * dimension + axis, point * dimension + axis, weight]);
  });
  return {
    entries: Int32Array.from(terms, (term) => term[0]),
    coordinates: Int32Array.from(terms, (term) => term[1]),
    weights: Float64Array.from(terms, (term) => term[2]),
  };
}

/** Fills `jacobian` with the derivative along each reference axis in turn, and returns its determinant. */
function evaluate(sample: Sample, offsets: Float64Array, jacobian: Float64Array, dimension: number): number {
  const { entries, coordinates, weights } = sample;
  for (let i = 0; i < jacobian.length; i++) jacobian[i] = 0;
  for (let k = 0; k < weights.length; k++) jacobian[entries[k]] += weights[k] * offsets[coordinates[k]];
  return determinant(jacobian, dimension);
}

/**
 * Mirrors, in place, each cell whose orientation is negative. It stops at a cell that has no volume,
 * or whose Jacobian does not have one sign at its centre and its points.
 */
export function orientCells(points: Float64Array, block: CellBlock): CellFault | undefined {
  const cell = referenceCells[block.shape];
  const { dimension } = cell;
  const { nodes } = block;
  const width = pointsPerCell(block);
  const own = cell.points.slice(0, width);
  const centre = sampleAt(block, cell.centre);
  const samples = cell.simplex && block.order === 1 ? [] : own.map((at) => sampleAt(block, at));
  const mirror = own.map(([x, ...rest]) => pointAt(cell, dimension === 1 ? [1 - x] : [rest[0], x, ...rest.slice(1)]));
  const offsets = new Float64Array(width * dimension);
  const jacobian = new Float64Array(dimension * dimension);
  for (let index = 0, first = 0; index < block.count; index++, first += width) {
    for (let i = 1; i < width; i++) {
      const point = nodes[first + i];
      for (let j = 0; j < i; j++) if (nodes[first + j] === point) return { index, kind: "degenerate" };
      for (let axis = 0; axis < dimension; axis++) {
        offsets[i * dimension + axis] = points[point * dimension + axis] - points[nodes[first] * dimension + axis];
      }
    }
    const volume = evaluate(centre, offsets, jacobian, dimension);
    let greatest = 1;
    for (let a = 0; a < dimension; a++) {
      let squared = 0;
      for (let axis = 0; axis < dimension; axis++) squared += jacobian[a * dimension + axis] ** 2;
      greatest *= Math.sqrt(squared);
    }
    let positive = volume > 0;
    let negative = volume < 0;
    for (const sample of samples) {
      const here = evaluate(sample, offsets, jacobian, dimension);
      positive ||= here > SLACK * greatest;
      negative ||= here < -SLACK * greatest;
    }
    if (positive && negative) return { index, kind: "tangled" };
    if (!(Math.abs(volume) > FLAT * greatest)) return { index, kind: "degenerate" };
    for (let i = 0; negative && i < width; i++) {
      if (mirror[i] <= i) continue;
      const point = nodes[first + i];
      nodes[first + i] = nodes[first + mirror[i]];
      nodes[first + mirror[i]] = point;
    }
  }
  return undefined;
}
