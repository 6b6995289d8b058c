import type { CellShape } from "../../geometry/mesh.js";
import { referenceCells } from "../../geometry/reference-cell.js";
import { NOISE } from "../batch-kernels.js";
import { facetNormal, type ReferencePoint } from "../quadrature.js";

/** Basis functions at a point: `[0][i]` is the value of function i, and `[1 + r][i]` its slope along reference axis r. */
export type BasisValues = readonly Float64Array[];

/** A Lagrange element with equally spaced nodes: vertices, edges, faces, interior. Degree 2 has VTK's order. */
export interface Element {
  readonly shape: CellShape;
  readonly degree: number;
  readonly nodes: readonly ReferencePoint[];
  /** The nodes on each facet. */
  readonly facetNodes: readonly (readonly number[])[];
  basis(at: ArrayLike<number>): BasisValues;
}

function placeNodes(shape: CellShape, degree: number): readonly ReferencePoint[] {
  const { vertices, edges, points, centre, dimension, simplex } = referenceCells[shape];
  if (degree < 3) return degree === 1 ? vertices : points;
  const third = (from: ReferencePoint, to: ReferencePoint): number[] => from.map((x, axis) => (2 * x + to[axis]) / 3);
  const onEdges = edges.flatMap(([a, b]) => [third(vertices[a], vertices[b]), third(vertices[b], vertices[a])]);
  const inside = dimension === 1 ? [] : simplex ? [centre] : vertices.map((vertex) => vertex.map((x) => (1 + x) / 3));
  return [...vertices, ...onEdges, ...inside];
}

export function lagrangeElement(shape: CellShape, degree: number): Element {
  const { facets, vertices } = referenceCells[shape];
  const nodes = placeNodes(shape, degree);
  // The depth below each facet, in layers of nodes. A basis function vanishes on all layers above its own node.
  const normals = facets.map((_, facet) => facetNormal(shape, facet));
  const depths = (at: ArrayLike<number>): number[] =>
    normals.map((normal, f) => degree * normal.reduce((sum, n, r) => sum + n * (vertices[facets[f][0]][r] - at[r]), 0));
  const layers = nodes.map((node) => depths(node).map(Math.round));

  const basis = (at: ArrayLike<number>): BasisValues => {
    const [values, ...slopes] = Array.from({ length: 1 + vertices[0].length }, () => new Float64Array(nodes.length));
    values.fill(1);
    depths(at).forEach((depth, f) => {
      for (let i = 0; i < nodes.length; i++) {
        for (let layer = 0; layer < layers[i][f]; layer++) {
          const span = layers[i][f] - layer;
          const factor = Math.abs(depth - layer) < NOISE ? 0 : (depth - layer) / span;
          for (let r = 0; r < slopes.length; r++) {
            slopes[r][i] = slopes[r][i] * factor - (values[i] * degree * normals[f][r]) / span;
          }
          values[i] *= factor;
        }
      }
    });
    return [values, ...slopes];
  };

  const facetNodes = facets.map((_, f) => [...nodes.keys()].filter((i) => layers[i][f] === 0));
  return { shape, degree, nodes, facetNodes, basis };
}
