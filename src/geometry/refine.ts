import { InputError } from "../support/errors.js";
import { cellAddress, combinePoints, shapeFunctions } from "./cell-map.js";
import { unionOfFacets } from "./facets.js";
import { halved, onGridLines } from "./grid-lines.js";
import { checkCellCount } from "./limits.js";
import type { CellBlock, CellShape, Facets, Mesh } from "./mesh.js";
import { meanOfVertices, pointAt, referenceCells, type Table } from "./reference-cell.js";
import { addSecondOrderPoints, meshOrder, toSecondOrder } from "./second-order.js";

/** Halves every edge, `times` times over. Names are kept, and the children of cell `c` are cells `c * 2^d` onwards. */
export function refine(mesh: Mesh, times = 1): Mesh {
  if (!Number.isInteger(times) || times < 0) {
    throw new InputError(`the number of refinements must be a whole number, 0 or more, not ${times}`);
  }
  const growth = 2 ** mesh.dimension;
  checkCellCount(mesh.cellCount * growth ** times, `Refine fewer times: each multiplies the cells by ${growth}.`);
  let refined = mesh;
  for (let level = 0; level < times; level++) refined = refineOnce(refined);
  return refined;
}

// biome-ignore format: a table
const TRIANGLE_CHILDREN = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [4, 5, 3]];

// The corners, then the inner octahedron cut along its diagonal from point 6 to point 8.
// biome-ignore format: a table
const TETRAHEDRON_CHILDREN = [
  [0, 4, 6, 7], [4, 1, 5, 8], [6, 5, 2, 9], [7, 8, 9, 3],
  [4, 6, 7, 8], [5, 6, 4, 8], [6, 7, 8, 9], [8, 5, 6, 9],
];

// Where the points of a tetrahedron go as it turns about vertex 3. The turns give the three diagonals.
const TURNS = [
  [0, 1, 2, 3, 4, 5, 6, 7, 8, 9],
  [1, 2, 0, 3, 5, 6, 4, 8, 9, 7],
  [2, 0, 1, 3, 6, 4, 5, 9, 7, 8],
];

/** The ways to split a shape. Each lists the vertices of the children among the parent's points of order 2. */
function splitsOf(shape: CellShape): Table[] {
  if (shape === "triangle") return [TRIANGLE_CHILDREN];
  if (shape === "tetrahedron") {
    return TURNS.map((turn) => TETRAHEDRON_CHILDREN.map((child) => child.map((point) => turn[point])));
  }
  const cell = referenceCells[shape];
  const all = cell.vertices.map((_, vertex) => vertex);
  return [all.map((corner) => all.map((vertex) => pointAt(cell, meanOfVertices(cell, [corner, vertex]))))];
}

/** For each cell, which split it takes. Cutting along the shortest diagonal keeps tetrahedra from flattening. */
function chooseSplits(points: Float64Array, { shape, count, nodes }: CellBlock): Uint8Array {
  const chosen = new Uint8Array(count);
  if (shape !== "tetrahedron") return chosen;
  for (let index = 0; index < count; index++) {
    let shortest = Infinity;
    for (let turn = 0; turn < TURNS.length; turn++) {
      const p = 3 * nodes[10 * index + TURNS[turn][6]];
      const q = 3 * nodes[10 * index + TURNS[turn][8]];
      let squared = 0;
      for (let axis = 0; axis < 3; axis++) squared += (points[p + axis] - points[q + axis]) ** 2;
      // A tie goes to the first, whatever the rounding: a grid of cubes then refines to the finer grid.
      if (squared >= shortest * (1 - 1e-9)) continue;
      shortest = squared;
      chosen[index] = turn;
    }
  }
  return chosen;
}

function refineOnce(coarse: Mesh): Mesh {
  const parent = toSecondOrder(coarse);
  const { dimension, points } = parent;
  const growth = 2 ** dimension;
  const splits = parent.blocks.map(({ shape }) => splitsOf(shape));
  const chosen = parent.blocks.map((block) => chooseSplits(points, block));
  const pieces = parent.blocks.map(({ shape }, b) => splits[b].map((split) => facetPieces(shape, split)));

  const splitFacets = (facets: Facets): Facets => {
    const cells = new Int32Array((facets.cells.length * growth) / 2);
    const local = new Uint8Array(cells.length);
    let filled = 0;
    facets.cells.forEach((cell, i) => {
      const { blockIndex, index } = cellAddress(parent, cell);
      for (const piece of pieces[blockIndex][chosen[blockIndex][index]][facets.local[i]]) {
        cells[filled] = cell * growth + piece.child;
        local[filled++] = piece.local;
      }
    });
    return unionOfFacets([{ cells, local }]);
  };
  const splitCells = (cells: Int32Array): Int32Array =>
    new Int32Array(cells.length * growth).map((_, k) => cells[k >> dimension] * growth + (k % growth));

  const straight: Mesh = {
    dimension,
    points,
    blocks: parent.blocks.map((block, b) => splitBlock(block, splits[b], chosen[b])),
    cellCount: parent.cellCount * growth,
    regions: new Map([...parent.regions].map(([name, cells]) => [name, splitCells(cells)])),
    sides: new Map([...parent.sides].map(([name, facets]) => [name, splitFacets(facets)])),
    boundary: splitFacets(parent.boundary),
  };
  if (meshOrder(coarse) === 1) return coarse.gridLines ? onGridLines(straight, coarse.gridLines.map(halved)) : straight;

  const weights = parent.blocks.map(({ shape }, b) =>
    splits[b].map((split) => split.map((child) => childWeights(shape, child))),
  );
  return addSecondOrderPoints(straight, (b, child, local, out, target) => {
    const index = child >> dimension;
    combinePoints(parent, parent.blocks[b], index, weights[b][chosen[b][index]][child % growth][local], out, target);
  });
}

function splitBlock({ shape, count, nodes }: CellBlock, splits: readonly Table[], chosen: Uint8Array): CellBlock {
  const width = referenceCells[shape].points.length;
  const flat = splits.map((split) => split.flat());
  const children = new Int32Array(count * flat[0].length);
  for (let index = 0, k = 0; index < count; index++) {
    const split = flat[chosen[index]];
    for (let i = 0; i < split.length; i++) children[k++] = nodes[index * width + split[i]];
  }
  return { shape, order: 1, count: count * splits[0].length, nodes: children };
}

/** For each facet of the parent, the children's facets that make it up. */
function facetPieces(shape: CellShape, split: Table): { child: number; local: number }[][] {
  const { facets, pointVertices } = referenceCells[shape];
  return facets.map((whole) => {
    const liesOn = (point: number): boolean => pointVertices[point].every((vertex) => whole.includes(vertex));
    return split.flatMap((corners, child) =>
      facets.flatMap((facet, local) => (facet.every((vertex) => liesOn(corners[vertex])) ? [{ child, local }] : [])),
    );
  });
}

/** The parent's shape functions at each point of a child, so that a curved cell keeps its shape exactly. */
function childWeights(shape: CellShape, corners: readonly number[]): Float64Array[] {
  const { points, pointVertices } = referenceCells[shape];
  const vertices = corners.map((corner) => points[corner]);
  return pointVertices.map((among) => shapeFunctions(shape, 2, meanOfVertices({ vertices }, among)).values);
}
