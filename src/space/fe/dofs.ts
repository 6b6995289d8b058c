import { combinePoints, shapeFunctions } from "../../geometry/cell-map.js";
import { type Mesh, pointCount } from "../../geometry/mesh.js";
import { pointsPerCell, referenceCells } from "../../geometry/reference-cell.js";
import { numberEdges, numberFacets } from "../../geometry/topology.js";
import { type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { NOISE } from "../batch-kernels.js";
import type { LikeCells } from "../cell-groups.js";
import type { CellDofs } from "../pattern.js";
import type { Element } from "./element.js";
import { localNodes } from "./tabulation.js";

export interface DofMap {
  readonly positions: DenseMatrix;
  /** For each block of the mesh. */
  readonly blocks: readonly CellDofs[];
}

/** Numbers the nodes of the elements, one for each block, so that neighbouring cells agree on those they share. */
export function numberDofs(mesh: Mesh, elements: readonly Element[]): DofMap {
  const { degree } = elements[0];
  if (mesh.blocks.every(({ order }) => order === degree)) {
    return {
      positions: denseMatrix(mesh.dimension, pointCount(mesh), mesh.points),
      blocks: mesh.blocks.map((block) => ({ width: pointsPerCell(block), dofs: block.nodes })),
    };
  }
  return renumber(mesh, elements, labelNodes(mesh, elements));
}

interface Labels {
  readonly blocks: readonly CellDofs[];
  /** All labels lie below this. */
  readonly limit: number;
}

/** Labels the nodes by the vertex, edge, face or cell that owns them. */
function labelNodes(mesh: Mesh, elements: readonly Element[]): Labels {
  const perEdge = elements[0].degree - 1;
  const edges = perEdge > 0 ? numberEdges(mesh) : undefined;
  const faces = perEdge > 0 && mesh.blocks[0].shape === "hexahedron" ? numberFacets(mesh) : undefined;
  const firstOnEdge = pointCount(mesh);
  const firstOnFace = firstOnEdge + perEdge * (edges?.count ?? 0);
  let limit = firstOnFace + (faces?.count ?? 0);
  const blocks = mesh.blocks.map((block, b) => {
    const { vertices, edges: ends, facets } = referenceCells[block.shape];
    const [width, stride] = [elements[b].nodes.length, pointsPerCell(block)];
    const dofs = new Int32Array(block.count * width);
    for (let cell = 0, k = 0; cell < block.count; cell++) {
      const first = k;
      for (let i = 0; i < vertices.length; i++) dofs[k++] = block.nodes[cell * stride + i];
      for (let i = 0; edges && i < ends.length; i++) {
        const start = firstOnEdge + perEdge * edges.ofBlock[b][cell * ends.length + i];
        const forward = dofs[first + ends[i][0]] < dofs[first + ends[i][1]];
        for (let j = 0; j < perEdge; j++) dofs[k++] = start + (forward ? j : perEdge - 1 - j);
      }
      for (let i = 0; faces && i < facets.length; i++) {
        dofs[k++] = firstOnFace + faces.ofBlock[b][cell * facets.length + i];
      }
      while (k < first + width) dofs[k++] = limit++;
    }
    return { width, dofs };
  });
  return { blocks, limit };
}

/** Numbers the labels as the cells meet them, which keeps neighbours close in memory, and places the nodes. */
function renumber(mesh: Mesh, elements: readonly Element[], { blocks, limit }: Labels): DofMap {
  const numbers = new Int32Array(limit).fill(-1);
  const positions = new Float64Array(limit * mesh.dimension);
  let size = 0;
  mesh.blocks.forEach((block, b) => {
    const { width, dofs } = blocks[b];
    const weights = elements[b].nodes.map((at) =>
      shapeFunctions(block.shape, block.order, at).values.map((value) => (Math.abs(value) < NOISE ? 0 : value)),
    );
    for (let k = 0; k < dofs.length; k++) {
      if (numbers[dofs[k]] < 0) {
        combinePoints(mesh, block, Math.floor(k / width), weights[k % width], positions, size);
        numbers[dofs[k]] = size++;
      }
      dofs[k] = numbers[dofs[k]];
    }
  });
  const used = size === limit ? positions : positions.slice(0, size * mesh.dimension);
  return { positions: denseMatrix(mesh.dimension, size, used), blocks };
}

/** The ascending degrees of freedom that lie on the groups' cells or facets. */
export function dofsIn(map: DofMap, elements: readonly Element[], groups: readonly LikeCells[]): Int32Array {
  const seen = new Uint8Array(map.positions.columns);
  const found: number[] = [];
  for (const group of groups) {
    const { width, dofs } = map.blocks[group.blockIndex];
    for (const node of localNodes(elements[group.blockIndex], group)) {
      for (let c = 0; c < group.cells.length; c++) {
        const dof = dofs[group.cells[c] * width + node];
        if (!seen[dof]) found.push(dof);
        seen[dof] = 1;
      }
    }
  }
  return new Int32Array(found).sort();
}
