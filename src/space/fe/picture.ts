import { cellAddress } from "../../geometry/cell-map.js";
import { type CellBlock, type CellShape, type Facets, type Mesh, pointCount } from "../../geometry/mesh.js";
import { pointsPerCell, referenceCells } from "../../geometry/reference-cell.js";
import type { SparseMatrix } from "../../linalg/matrix.js";
import { countUp, selection } from "../indices.js";
import type { DofMap } from "./dofs.js";
import type { Element } from "./element.js";

/** A mesh that shows the functions of a space, and the matrix that gives their values at its points. */
export function picture(mesh: Mesh, elements: readonly Element[], map: DofMap): { mesh: Mesh; rows: SparseMatrix } {
  const { degree } = elements[0];
  const { values: points, columns: size } = map.positions;
  if (degree === 1 && points !== mesh.points) return { mesh, rows: linearAtPoints(mesh, map) };
  const rows = selection(countUp(size), size);
  if (points === mesh.points) return { mesh, rows };
  if (degree === 3) return { mesh: subdivide(mesh, elements, map), rows };
  const blocks = mesh.blocks.map((block, b): CellBlock => ({ ...block, order: 2, nodes: map.blocks[b].dofs }));
  return { mesh: { ...mesh, points, blocks, gridLines: undefined }, rows };
}

/** At each point of a second-order cell, a function of degree 1 is the mean of its values at some vertices. */
function linearAtPoints(mesh: Mesh, map: DofMap): SparseMatrix {
  const rows = pointCount(mesh);
  const visit = (action: (point: number, vertices: readonly number[], dofs: Int32Array, first: number) => void): void =>
    mesh.blocks.forEach((block, b) => {
      const { pointVertices } = referenceCells[block.shape];
      const { width, dofs } = map.blocks[b];
      const stride = pointsPerCell(block);
      block.nodes.forEach((point, k) => {
        action(point, pointVertices[k % stride], dofs, Math.floor(k / stride) * width);
      });
    });
  const rowStart = new Int32Array(rows + 1);
  visit((point, vertices) => {
    rowStart[point + 1] = vertices.length;
  });
  for (let row = 0; row < rows; row++) rowStart[row + 1] += rowStart[row];
  const columnIndex = new Int32Array(rowStart[rows]);
  const values = new Float64Array(rowStart[rows]);
  visit((point, vertices, dofs, first) => {
    if (values[rowStart[point]] > 0) return;
    const columns = vertices.map((vertex) => dofs[first + vertex]).sort((a, b) => a - b);
    columnIndex.set(columns, rowStart[point]);
    values.fill(1 / columns.length, rowStart[point], rowStart[point + 1]);
  });
  return { kind: "sparse", rows, columns: map.positions.columns, rowStart, columnIndex, values };
}

/** The small cells between an element's nodes, by their nodes: shifted copies of the cell, and turned triangles. */
function subcells({ shape, degree, nodes }: Element): number[][] {
  const lattice = nodes.map((node) => node.map((x) => Math.round(x * degree)));
  const numbers = new Map(lattice.map((node, i) => [node.join(), i]));
  const copies = (sign: number): number[][] =>
    lattice.map((corner) =>
      referenceCells[shape].vertices.map(
        (vertex) => numbers.get(corner.map((x, axis) => x + sign * vertex[axis]).join()) ?? -1,
      ),
    );
  return [...copies(1), ...(shape === "triangle" ? copies(-1) : [])].filter((cell) => !cell.includes(-1));
}

/** For each facet of an element, the small cells that have their facet of the same number on it. */
function subcellsOnFacets(shape: CellShape, { facetNodes }: Element, parts: readonly number[][]): number[][] {
  return referenceCells[shape].facets.map((vertices, f) =>
    [...parts.keys()].filter((part) => vertices.every((vertex) => facetNodes[f].includes(parts[part][vertex]))),
  );
}

function subdivide(mesh: Mesh, elements: readonly Element[], map: DofMap): Mesh {
  const parts = elements.map(subcells);
  const perCell = parts[0].length;
  const blocks = mesh.blocks.map(({ shape, count }, b): CellBlock => {
    const { width, dofs } = map.blocks[b];
    const local = parts[b].flat();
    const nodes = new Int32Array(count * local.length);
    for (let k = 0; k < nodes.length; k++)
      nodes[k] = dofs[Math.floor(k / local.length) * width + local[k % local.length]];
    return { shape, order: 1, count: count * perCell, nodes };
  });
  const onFacets = elements.map((element, b) => subcellsOnFacets(element.shape, element, parts[b]));
  const perFacet = onFacets[0][0].length;
  const splitFacets = ({ cells, local }: Facets): Facets => {
    const split = { cells: new Int32Array(cells.length * perFacet), local: new Uint8Array(cells.length * perFacet) };
    cells.forEach((cell, k) => {
      const children = onFacets[cellAddress(mesh, cell).blockIndex][local[k]].map((part) => cell * perCell + part);
      split.cells.set(children, k * perFacet);
      split.local.fill(local[k], k * perFacet, (k + 1) * perFacet);
    });
    return split;
  };
  const splitCells = (cells: Int32Array): Int32Array =>
    countUp(cells.length * perCell).map((k) => cells[Math.floor(k / perCell)] * perCell + (k % perCell));
  return {
    dimension: mesh.dimension,
    points: map.positions.values,
    blocks,
    cellCount: mesh.cellCount * perCell,
    regions: new Map([...mesh.regions].map(([name, cells]) => [name, splitCells(cells)])),
    sides: new Map([...mesh.sides].map(([name, facets]) => [name, splitFacets(facets)])),
    boundary: splitFacets(mesh.boundary),
  };
}
