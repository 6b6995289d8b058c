import { InputError } from "../support/errors.js";
import { boxHolds, boxTree } from "./box-tree.js";
import { cellAddress } from "./cell-map.js";
import { describeExtent, extentOf } from "./extent.js";
import { approach } from "./inverse-map.js";
import type { CellBlock, Mesh } from "./mesh.js";
import { pointsPerCell, referenceCells } from "./reference-cell.js";
import { GREATEST_REACH, snapToBoundary } from "./snap.js";

/** A point of the mesh: a cell that has it, and its coordinates in the reference cell. */
export interface Location {
  readonly cell: number;
  readonly reference: readonly number[];
}

/** A point counts as in a cell if it misses by less than this fraction of the cell's size. */
const TOLERANCE = 1e-10;

/** How far a cell may reach beyond the box of its points, in widths of that box: (Λ − 1)/2, with Lebesgue's Λ ≤ 2. */
const BULGE = { 1: 0, 2: 0.5 };

const RETRIED_CELLS = 4;

/** Lists the cells, or the boundary facets, that are worth trying for a point. */
type Search = (point: readonly number[]) => number[];

/** Finds a point by one pass over the cells. One that is just outside is moved onto the boundary. */
export function locate(mesh: Mesh, point: ArrayLike<number>): Location {
  return locateWith(mesh, Array.from(point), (at) => scanCells(mesh, at), boundarySearch(mesh, scanBoxes));
}

/** As `locate`, for many points: it builds an index first, after which a point costs the logarithm of the cell count. */
export function createLocator(mesh: Mesh): (point: ArrayLike<number>) => Location {
  const all = new Int32Array(mesh.cellCount).map((_, cell) => cell);
  const cells = boxTree(cellBoxes(mesh, all, TOLERANCE), mesh.dimension);
  const facets = boundarySearch(mesh, boxTree);
  return (point) => locateWith(mesh, Array.from(point), cells, facets);
}

function locateWith(mesh: Mesh, point: readonly number[], cells: Search, facets: Search): Location {
  if (point.length !== mesh.dimension || !point.every(Number.isFinite)) {
    throw new InputError(`(${point.join(", ")}) is not a point of a ${mesh.dimension}D mesh`, {
      hint: `Give ${["x as a finite number", "x and y as finite numbers", "x, y and z as finite numbers"][mesh.dimension - 1]}.`,
    });
  }
  const found = findInCells(mesh, point, cells(point)) ?? snapToBoundary(mesh, point, facets);
  if (found) return found;
  const extent = extentOf(mesh);
  const hint = boxHolds(extent.flat(), 0, point)
    ? "It lies in a hole or beyond a side. Move it into the domain."
    : "Check its coordinates and the mesh's units.";
  throw new InputError(`the point (${point.join(", ")}) is outside the mesh, which spans ${describeExtent(extent)}`, {
    hint,
  });
}

function findInCells(mesh: Mesh, point: readonly number[], cells: readonly number[]): Location | undefined {
  const origin = point.map(() => 0);
  const directions = point.map((_, i) => origin.with(i, 1));
  const rounding = 16 * Number.EPSILON * Math.hypot(...point);
  const box = new Float64Array(2 * mesh.dimension);
  const misses: { cell: number; distance: number }[] = [];
  const attempt = (cell: number, again: boolean): Location | undefined => {
    const { block, index } = cellAddress(mesh, cell);
    const { simplex, centre, vertices } = referenceCells[block.shape];
    const tolerance = TOLERANCE * writeBox(mesh, block, index, 0, box, 0) + rounding;
    for (const start of again ? vertices : [centre]) {
      const { reference, distance } = approach(mesh, { cell, origin, directions, simplex }, point, start);
      if (distance <= tolerance) return { cell, reference };
      if (!again) misses.push({ cell, distance });
    }
    return undefined;
  };
  for (const cell of nearestFirst(mesh, point, cells)) {
    const found = attempt(cell, false);
    if (found) return found;
  }
  // Newton's method can stall on the edge of a strongly curved cell, so the nearest misses get other starts.
  for (const { cell } of misses.sort((a, b) => a.distance - b.distance).slice(0, RETRIED_CELLS)) {
    const found = attempt(cell, true);
    if (found) return found;
  }
  return undefined;
}

/** The boxes of curved cells overlap widely, so it pays to try first those whose middle is near. */
function nearestFirst(mesh: Mesh, point: readonly number[], cells: readonly number[]): readonly number[] {
  if (mesh.blocks[0].order === 1) return cells;
  const boxes = cellBoxes(mesh, Int32Array.from(cells), 0);
  const distances = cells.map((_, i) =>
    point.reduce((sum, x, axis) => {
      const low = 2 * (i * point.length + axis);
      return sum + ((2 * x - boxes[low] - boxes[low + 1]) / (boxes[low + 1] - boxes[low])) ** 2;
    }, 0),
  );
  return [...cells.keys()].sort((i, j) => distances[i] - distances[j]).map((i) => cells[i]);
}

/** Writes a box that holds the cell with `margin` times its size to spare, and returns that size. */
function writeBox(mesh: Mesh, block: CellBlock, index: number, margin: number, out: Float64Array, at: number): number {
  const { dimension, points } = mesh;
  const width = block.nodes.length / block.count;
  let squared = 0;
  for (let axis = 0; axis < dimension; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let k = index * width; k < (index + 1) * width; k++) {
      const x = points[block.nodes[k] * dimension + axis];
      if (x < low) low = x;
      if (x > high) high = x;
    }
    squared += (high - low) ** 2;
    out[at + 2 * axis] = low - BULGE[block.order] * (high - low);
    out[at + 2 * axis + 1] = high + BULGE[block.order] * (high - low);
  }
  const size = Math.sqrt(squared);
  for (let i = 0; i < 2 * dimension; i++) out[at + i] += (i % 2 ? margin : -margin) * size;
  return size;
}

function cellBoxes(mesh: Mesh, cells: Int32Array, margin: number): Float64Array {
  const width = 2 * mesh.dimension;
  const boxes = new Float64Array(cells.length * width);
  for (let i = 0; i < cells.length; i++) {
    const { block, index } = cellAddress(mesh, cells[i]);
    writeBox(mesh, block, index, margin, boxes, i * width);
  }
  return boxes;
}

/** Most points are inside, so the boxes of the boundary wait until one is not. */
function boundarySearch(mesh: Mesh, prepare: (boxes: Float64Array, dimension: number) => Search): Search {
  let search: Search | undefined;
  return (point) => {
    search ??= prepare(cellBoxes(mesh, mesh.boundary.cells, GREATEST_REACH), mesh.dimension);
    return search(point);
  };
}

function scanBoxes(boxes: Float64Array, dimension: number): Search {
  return (point) => {
    const found: number[] = [];
    for (let i = 0; i < boxes.length / (2 * dimension); i++) if (boxHolds(boxes, i, point)) found.push(i);
    return found;
  };
}

function scanCells(mesh: Mesh, point: readonly number[]): number[] {
  const found: number[] = [];
  const box = new Float64Array(2 * mesh.dimension);
  const beyond = mesh.blocks.some(({ order }) => order === 1) ? sidesOfPoints(mesh, point) : undefined;
  let first = 0;
  for (const block of mesh.blocks) {
    const candidates = beyond && block.order === 1 ? straddling(block, beyond) : spanning(mesh, block, point[0]);
    for (const index of candidates) {
      writeBox(mesh, block, index, TOLERANCE, box, 0);
      if (boxHolds(box, 0, point)) found.push(first + index);
    }
    first += block.count;
  }
  return found;
}

/** For each point of the mesh, two bits an axis: whether it is below `point`, and whether it is above. */
function sidesOfPoints({ dimension, points }: Mesh, point: readonly number[]): Uint8Array {
  const beyond = new Uint8Array(points.length / dimension);
  const target = Float64Array.from(point);
  for (let p = 0, k = 0; p < beyond.length; p++) {
    let bits = 0;
    for (let axis = 0; axis < dimension; axis++, k++) {
      bits = (bits << 2) | (+(points[k] < target[axis]) << 1) | +(points[k] > target[axis]);
    }
    beyond[p] = bits;
  }
  return beyond;
}

/** The cells of order 1 whose vertices are not all on one side of the point. */
function straddling(block: CellBlock, beyond: Uint8Array): number[] {
  const { count, nodes } = block;
  const width = pointsPerCell(block);
  const found: number[] = [];
  for (let index = 0, k = 0; index < count; index++) {
    let shared = 0xff;
    for (let i = 0; i < width; i++) shared &= beyond[nodes[k++]];
    if (shared === 0) found.push(index);
  }
  return found;
}

/** The cells of order 2 that may reach the given first coordinate. */
function spanning({ dimension, points }: Mesh, block: CellBlock, x: number): number[] {
  const { count, nodes } = block;
  const width = pointsPerCell(block);
  const found: number[] = [];
  for (let index = 0, k = 0; index < count; index++) {
    let low = Infinity;
    let high = -Infinity;
    for (let i = 0; i < width; i++) {
      const coordinate = points[nodes[k++] * dimension];
      if (coordinate < low) low = coordinate;
      if (coordinate > high) high = coordinate;
    }
    const bulge = BULGE[2] * (high - low);
    if (x >= low - bulge && x <= high + bulge) found.push(index);
  }
  return found;
}
