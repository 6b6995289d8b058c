import { InputError } from "../support/errors.js";
import { cellCentres } from "./centres.js";
import { compactPoints, keepRows } from "./compact.js";
import { selectFacets, unionOfFacets } from "./facets.js";
import { checkCellCount } from "./limits.js";
import type { CellShape, Facets, Mesh } from "./mesh.js";
import { pointsPerCell, referenceCells } from "./reference-cell.js";
import { boundaryFacets } from "./topology.js";

/** An increasing map of [0, 1] onto itself. */
export type Grading = (s: number) => number;

export interface GridOptions {
  /** The low and high end along each axis: one pair for an interval, two for a rectangle, three for a box. */
  readonly extent: readonly (readonly [number, number])[];
  /** Divisions along every axis, or along each. */
  readonly cells: number | readonly number[];
  /** By default intervals, quadrilaterals or hexahedra. */
  readonly shape?: CellShape;
  /** How triangles split a rectangle: `rising`, the default, is from lower left to upper right. */
  readonly diagonal?: "rising" | "falling";
  /** Places the grid lines along every axis, or along each. */
  readonly grading?: Grading | readonly (Grading | undefined)[];
  /** Given the centres of all cells (`dimension` coordinates each), marks with 1 those to leave out. */
  readonly without?: (centres: Float64Array) => Uint8Array;
}

export const SIDE_NAMES = ["left", "right", "bottom", "top", "back", "front"];
const DOMAIN_NAMES = ["an interval", "a rectangle", "a box"];
const DEFAULT_SHAPES = ["interval", "quadrilateral", "hexahedron"] as const;

/** The cells of one box of the grid, by its corners. Bit `a` of a corner says that it is high along axis `a`. */
type Split = readonly (readonly number[])[];

// biome-ignore format: a row for each shape
const SPLITS: Record<CellShape | "falling", Split> = {
  interval: [[0, 1]],
  triangle: [[0, 1, 3], [0, 3, 2]],
  falling: [[0, 1, 2], [1, 3, 2]],
  quadrilateral: [[0, 1, 3, 2]],
  // Kuhn's split: a tetrahedron for each path along the edges from corner 0 to corner 7.
  tetrahedron: [[0, 1, 3, 7], [3, 2, 0, 7], [0, 2, 6, 7], [6, 4, 0, 7], [0, 4, 5, 7], [5, 1, 0, 7]],
  hexahedron: [[0, 1, 3, 2, 4, 5, 7, 6]],
};

/** A grid on an interval, a rectangle or a box, with the sides left, right, bottom, top, back and front. */
export function grid(options: GridOptions): Mesh {
  const { extent, grading, without } = options;
  const dimension = extent.length;
  if (dimension !== 1 && dimension !== 2 && dimension !== 3) {
    throw new InputError(`a grid has 1, 2 or 3 axes, not ${dimension}`);
  }
  const shape = options.shape ?? DEFAULT_SHAPES[dimension - 1];
  const split = chooseSplit(dimension, shape, options.diagonal);
  const divisions = perAxis(options.cells, dimension, "cells");
  for (const count of divisions) {
    if (!Number.isInteger(count) || count < 1) {
      throw new InputError(`the number of cells must be a whole number, 1 or more, not ${count}`);
    }
  }
  const cellCount = divisions.reduce((product, count) => product * count, split.length);
  checkCellCount(cellCount, "Use fewer cells.");
  const gradings = perAxis(grading, dimension, "grading");
  const gridLines = extent.map((ends, axis) => placeLines(ends, divisions[axis], gradings[axis], "xyz"[axis]));
  const sides = new Map(
    SIDE_NAMES.slice(0, 2 * dimension).map((name, i) => [name, gridSide(divisions, shape, split, i >> 1, i & 1)]),
  );
  const mesh: Mesh = {
    dimension,
    points: gridPoints(gridLines),
    blocks: [{ shape, order: 1, count: cellCount, nodes: gridNodes(divisions, split) }],
    cellCount,
    regions: new Map(),
    sides,
    boundary: unionOfFacets([...sides.values()]),
    gridLines,
  };
  return without ? leaveOut(mesh, without(cellCentres(mesh))) : mesh;
}

function perAxis<T>(given: T | readonly T[], dimension: number, name: string): readonly T[] {
  if (!Array.isArray(given)) return new Array(dimension).fill(given);
  if (given.length === dimension) return given;
  throw new InputError(`${name} has ${given.length} entries, but ${DOMAIN_NAMES[dimension - 1]} needs ${dimension}`, {
    hint: "Give one for each axis, or a single one for all.",
  });
}

function chooseSplit(dimension: number, shape: CellShape, diagonal: GridOptions["diagonal"]): Split {
  const shapes = Object.values(referenceCells).flatMap((cell) => (cell.dimension === dimension ? [cell.shape] : []));
  if (!shapes.includes(shape)) {
    throw new InputError(`${DOMAIN_NAMES[dimension - 1]} cannot have cells of shape ${shape}`, {
      hint: `Use ${shapes.join(" or ")}.`,
    });
  }
  if (diagonal === "falling" && shape !== "triangle") {
    throw new InputError("only triangles can have a falling diagonal", {
      hint: "Leave out diagonal, or use shape: triangle on a rectangle.",
    });
  }
  return SPLITS[diagonal === "falling" ? diagonal : shape];
}

function placeLines(
  [low, high]: readonly [number, number],
  count: number,
  grading: Grading | undefined,
  axis: string,
): Float64Array {
  if (!(low < high && Number.isFinite(high - low))) {
    throw new InputError(`the domain runs from ${low} to ${high} along ${axis}`, {
      hint: "Give two finite numbers, the smaller first.",
    });
  }
  const fractions = Float64Array.from({ length: count + 1 }, (_, i) => (grading ? grading(i / count) : i / count));
  const hint = "A grading must increase from 0 at s = 0 to 1 at s = 1, as s^2 does.";
  if (!(Math.abs(fractions[0]) < 1e-9 && Math.abs(fractions[count] - 1) < 1e-9)) {
    throw new InputError(`the grading along ${axis} runs from ${fractions[0]} to ${fractions[count]}`, { hint });
  }
  const lines = fractions.map((s, i) => (i === 0 ? low : i === count ? high : low + (high - low) * s));
  for (let i = 0; i < count; i++) {
    if (!(fractions[i] < fractions[i + 1])) {
      const where = `between s = ${i / count} and ${(i + 1) / count}`;
      throw new InputError(`the grading along ${axis} does not increase ${where}`, { hint });
    }
    if (!(lines[i] < lines[i + 1])) {
      throw new InputError(`the cells at ${axis} = ${lines[i]} are too thin for their ends to be told apart`, {
        hint: "Use fewer cells or a milder grading, or move the domain nearer to the origin.",
      });
    }
  }
  return lines;
}

function gridPoints(lines: readonly Float64Array[]): Float64Array {
  const dimension = lines.length;
  const points = new Float64Array(lines.reduce((product, { length }) => product * length, dimension));
  const [xs, ys = [0], zs = [0]] = lines;
  let start = 0;
  for (const z of zs) for (const y of ys) start = fillPoints(points, start, dimension, xs, y, z);
  return points;
}

// A row has a function to itself, here and below, because it then gets compiled after the first few rows.
function fillPoints(
  points: Float64Array,
  start: number,
  dimension: number,
  xs: Float64Array,
  y: number,
  z: number,
): number {
  let k = start;
  for (let i = 0; i < xs.length; i++, k += dimension) {
    points[k] = xs[i];
    if (dimension > 1) points[k + 1] = y;
    if (dimension > 2) points[k + 2] = z;
  }
  return k;
}

function gridNodes([nx, ny = 1, nz = 1]: readonly number[], split: Split): Int32Array {
  const [row, layer] = [nx + 1, (nx + 1) * (ny + 1)];
  const offsets = split.flat().map((corner) => (corner & 1) + ((corner >> 1) & 1) * row + (corner >> 2) * layer);
  const nodes = new Int32Array(nx * ny * nz * offsets.length);
  for (let line = 0; line < ny * nz; line++) {
    const origin = (line % ny) * row + Math.floor(line / ny) * layer;
    fillRow(nodes, line * nx * offsets.length, origin, nx, offsets);
  }
  return nodes;
}

function fillRow(nodes: Int32Array, start: number, origin: number, boxes: number, offsets: readonly number[]): void {
  const width = offsets.length;
  for (let i = 0; i < width; i++) nodes[start + i] = origin + offsets[i];
  for (let k = start + width, end = start + boxes * width; k < end; k++) nodes[k] = nodes[k - width] + 1;
}

function gridSide(divisions: readonly number[], shape: CellShape, split: Split, axis: number, high: number): Facets {
  const inBox = split.flatMap((corners, part) =>
    referenceCells[shape].facets.flatMap((facet, local) =>
      facet.every((vertex) => ((corners[vertex] >> axis) & 1) === high) ? [{ part, local }] : [],
    ),
  );
  const run = divisions.slice(0, axis).reduce((product, count) => product * count, 1);
  const runs = divisions.slice(axis + 1).reduce((product, count) => product * count, 1);
  const cells = new Int32Array(run * runs * inBox.length);
  const local = new Uint8Array(cells.length);
  for (let r = 0, k = 0; r < runs; r++) {
    const first = (r * divisions[axis] + high * (divisions[axis] - 1)) * run;
    for (let box = first; box < first + run; box++) {
      for (let i = 0; i < inBox.length; i++, k++) {
        cells[k] = box * split.length + inBox[i].part;
        local[k] = inBox[i].local;
      }
    }
  }
  return { cells, local };
}

function leaveOut(mesh: Mesh, dropped: Uint8Array): Mesh {
  if (dropped.length !== mesh.cellCount) {
    throw new InputError(`without gave ${dropped.length} answers for ${mesh.cellCount} cells`);
  }
  const keep = dropped.map((flag) => (flag ? 0 : 1));
  const newNumbers = new Int32Array(keep.length);
  let cellCount = 0;
  for (let cell = 0; cell < keep.length; cell++) newNumbers[cell] = keep[cell] ? cellCount++ : -1;
  if (cellCount === mesh.cellCount) return mesh;
  if (cellCount === 0) {
    throw new InputError("without leaves no cell", { hint: "Its condition marks the cells to leave out." });
  }
  const [block] = mesh.blocks;
  const nodes = keepRows(block.nodes, pointsPerCell(block), keep);
  const { points } = compactPoints(mesh.points, mesh.dimension, [nodes]);
  const blocks = [{ ...block, count: cellCount, nodes }];
  const sides = new Map<string, Facets>();
  for (const [name, side] of mesh.sides) {
    const { cells, local } = selectFacets(
      side,
      side.cells.map((cell) => keep[cell]),
    );
    if (cells.length > 0) sides.set(name, { cells: cells.map((cell) => newNumbers[cell]), local });
  }
  const boundary = boundaryFacets({ blocks });
  return { dimension: mesh.dimension, points, blocks, cellCount, regions: new Map(), sides, boundary };
}
