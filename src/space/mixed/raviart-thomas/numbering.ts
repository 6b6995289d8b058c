import type { Facets, Mesh } from "../../../geometry/mesh.js";
import { referenceCells } from "../../../geometry/reference-cell.js";
import { numberFacets } from "../../../geometry/topology.js";
import { type DenseMatrix, denseMatrix, type SparseMatrix } from "../../../linalg/matrix.js";
import { fromTriplets } from "../../../linalg/sparse/matrix.js";
import { lagrangeElement } from "../../fe/element.js";
import { countUp } from "../../indices.js";
import type { CellUnknowns } from "../condensation.js";
import { cornersOf, fluxBasis } from "./element.js";

const { facets: EDGES } = referenceCells.triangle;

/** The fields on the broken space: the solution, then the components of its flux. */
export const SOLUTION = 0;
export const FLUX = [1, 2] as const;

/** A degree of freedom of the flux on the boundary. */
export interface BoundaryDof {
  /** Its place in a state. */
  readonly index: number;
  /** The place among the prescribed values of what the boundary data give for it. */
  readonly datum: number;
  /** That datum, over the moment of the data against the function's outward component. */
  readonly factor: number;
}

/**
 * A state holds the free fluxes, the solution cell by cell, and then a datum for each flux on the boundary: the flux
 * itself where that is given, and otherwise the moment of the solution's boundary values against it.
 */
export class Numbering {
  readonly size: number;
  readonly solution: CellUnknowns;
  readonly positions: DenseMatrix;
  /** From a state to the fields at the nodes of the broken space. */
  readonly map: SparseMatrix;
  private readonly corners: Int32Array;
  private readonly edges: Int32Array;
  /** For each edge, the place in a state of its first flux, and among the prescribed values of its first datum. */
  private readonly firstFlux: Int32Array;
  private readonly firstDatum: Int32Array;
  private readonly firstInside: number;

  /** `open` is the part of the boundary through which the flux is free. */
  constructor(
    private readonly mesh: Mesh,
    private readonly degree: number,
    open: Facets,
  ) {
    const { cellCount, boundary } = mesh;
    const { count, ofBlock } = numberFacets(mesh);
    const [perEdge, width] = [degree + 1, 2 * degree + 1];
    this.corners = cornersOf(mesh);
    this.edges = Int32Array.from(ofBlock.flatMap((numbers) => [...numbers]));
    this.firstDatum = new Int32Array(count).fill(-1);
    for (const [k, edge] of this.edgesOf(boundary).entries()) this.firstDatum[edge] = k * perEdge;
    const isFree = this.firstDatum.map((datum) => Number(datum < 0));
    for (const edge of this.edgesOf(open)) isFree[edge] = 1;
    this.firstInside = perEdge * isFree.reduce((sum, free) => sum + free, 0);
    const fluxCount = this.firstInside + 2 * degree * cellCount;
    this.size = fluxCount + width * cellCount;
    let next = 0;
    this.firstFlux = isFree.map((free, edge) => (free ? perEdge * next++ : this.size + this.firstDatum[edge]));
    this.solution = { indices: countUp(this.size).subarray(fluxCount), width };
    this.positions = denseMatrix(2, this.size);
    this.map = this.buildMap(this.size + perEdge * boundary.cells.length);
  }

  boundaryDofs(facets: Facets): BoundaryDof[] {
    const perEdge = this.degree + 1;
    return [...this.edgesOf(facets)].flatMap((edge, k) => {
      const isGiven = this.firstFlux[edge] >= this.size;
      const factor = isGiven ? perEdge / this.length(facets.cells[k], facets.local[k]) : 1;
      return Array.from({ length: perEdge }, (_, j) => ({
        index: this.firstFlux[edge] + j,
        datum: this.firstDatum[edge] + j,
        factor,
      }));
    });
  }

  private edgesOf({ cells, local }: Facets): Int32Array {
    return cells.map((cell, k) => this.edges[3 * cell + local[k]]);
  }

  /** A coordinate of a cell's vertex, counted from its vertex `from`. */
  private offset(cell: number, vertex: number, from: number, axis: number): number {
    const { points } = this.mesh;
    return points[2 * this.corners[3 * cell + vertex] + axis] - points[2 * this.corners[3 * cell + from] + axis];
  }

  private length(cell: number, edge: number): number {
    const [a, b] = EDGES[edge];
    return Math.hypot(this.offset(cell, a, b, 0), this.offset(cell, a, b, 1));
  }

  /** Puts a free unknown at the mean of some vertices of a cell. */
  private place(index: number, cell: number, vertices: readonly number[]): void {
    for (let axis = 0; axis < 2 && index < this.size; axis++) {
      const sum = vertices.reduce((total, i) => total + this.mesh.points[2 * this.corners[3 * cell + i] + axis], 0);
      this.positions.values[2 * index + axis] = sum / vertices.length;
    }
  }

  /** An edge runs, and counts its Gauss points, from its lower vertex. Its normal points to the right of that. */
  private buildMap(stateSize: number): SparseMatrix {
    const { degree, corners, solution } = this;
    const { cellCount } = this.mesh;
    const basis = fluxBasis(degree);
    const nodes = lagrangeElement("triangle", degree + 1).nodes.map(([x, y]) => [1 - x - y, x, y]);
    const weightsAt = basis.map(({ weights: [a, b, c] }) => nodes.map((at) => a * at[0] + b * at[1] + c * at[2]));
    const [perEdge, perField, all] = [degree + 1, nodes.length * cellCount, [0, 1, 2]];
    const capacity = perField * (2 * basis.length + solution.width);
    const [rowOf, columnOf, values] = [new Int32Array(capacity), new Int32Array(capacity), new Float64Array(capacity)];
    let filled = 0;
    const put = (field: number, dof: number, index: number, value: number): void => {
      if (value === 0) return;
      rowOf[filled] = field * perField + dof;
      columnOf[filled] = index;
      values[filled++] = value;
    };
    for (let cell = 0; cell < cellCount; cell++) {
      const first = cell * nodes.length;
      const twiceArea =
        this.offset(cell, 1, 0, 0) * this.offset(cell, 2, 0, 1) -
        this.offset(cell, 1, 0, 1) * this.offset(cell, 2, 0, 0);
      for (let k = 0; k < basis.length; k++) {
        const { edge, vertex } = basis[k];
        const [a, b] = EDGES[edge];
        const [isInside, isForward] = [k >= 3 * perEdge, corners[3 * cell + a] < corners[3 * cell + b]];
        const index = isInside
          ? this.firstInside + 2 * cell + k - 3 * perEdge
          : this.firstFlux[this.edges[3 * cell + edge]] + (isForward ? k % perEdge : degree - (k % perEdge));
        this.place(index, cell, isInside ? all : EDGES[edge]);
        const factor = ((isForward ? 1 : -1) * this.length(cell, edge)) / twiceArea;
        for (let axis = 0; axis < 2; axis++) {
          const [toA, toB] = [this.offset(cell, a, vertex, axis), this.offset(cell, b, vertex, axis)];
          for (let i = 0; i < nodes.length; i++)
            put(FLUX[axis], first + i, index, factor * weightsAt[k][i] * (nodes[i][a] * toA + nodes[i][b] * toB));
        }
      }
      for (let j = 0; j < solution.width; j++) {
        const index = solution.indices[cell * solution.width + j];
        this.place(index, cell, all);
        for (let i = 0; i < nodes.length; i++) put(SOLUTION, first + i, index, degree === 0 ? 1 : nodes[i][j]);
      }
    }
    const used = <Values extends Int32Array | Float64Array>(list: Values): ArrayLike<number> =>
      list.subarray(0, filled);
    return fromTriplets(3 * perField, stateSize, used(rowOf), used(columnOf), used(values));
  }
}
