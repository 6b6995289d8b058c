import { cellAddress, mapJacobian, mapPoint } from "./cell-map.js";
import { approach, dot, type Patch, tangents } from "./inverse-map.js";
import type { Mesh } from "./mesh.js";
import { meanOfVertices, pointsPerCell, referenceCells, type Table } from "./reference-cell.js";

// How far outside a point may lie, as a fraction of the nearest facet's diameter.
const STRAIGHT_REACH = 0.001;
const CURVED_REACH = 0.05;
export const GREATEST_REACH = 0.15;

/** Facets that meet at a greater angle form a corner of the domain, and not a piece of a curve. */
const CORNER_ANGLE = (50 * Math.PI) / 180;

interface BoundaryPatch extends Patch {
  /** The reference coordinates of its vertices and of its centre. */
  readonly corners: Table;
  readonly centre: readonly number[];
  /** The numbers of its vertices in the mesh. */
  readonly vertices: readonly number[];
}

function boundaryPatch(mesh: Mesh, facet: number): BoundaryPatch {
  const cell = mesh.boundary.cells[facet];
  const { block, index } = cellAddress(mesh, cell);
  const reference = referenceCells[block.shape];
  const local = reference.facets[mesh.boundary.local[facet]];
  const corners = local.map((vertex) => reference.vertices[vertex]);
  const [origin] = corners;
  const ends = [corners[1], corners[corners.length - 1]].slice(0, mesh.dimension - 1);
  return {
    cell,
    origin,
    directions: ends.map((end) => end.map((x, axis) => x - origin[axis])),
    simplex: reference.simplex,
    corners,
    centre: meanOfVertices(reference, local),
    vertices: local.map((vertex) => block.nodes[index * pointsPerCell(block) + vertex]),
  };
}

function unitNormal(mesh: Mesh, patch: Patch, at: readonly number[]): number[] {
  const [a, b] = tangents(mesh, patch, at);
  const normal = b ? [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]] : [a[1], -a[0]];
  const length = Math.hypot(...normal);
  return normal.map((x) => x / length);
}

/** How far from a facet the true boundary may lie, judged by how the boundary turns on it and next to it. */
function reach(mesh: Mesh, patch: BoundaryPatch, nearby: readonly BoundaryPatch[]): number {
  if (mesh.dimension === 1) return STRAIGHT_REACH * mapJacobian(mesh, patch.cell, [0.5])[0];
  const corners = patch.corners.map((at) => mapPoint(mesh, patch.cell, at));
  const diameter = Math.max(...corners.flatMap((p) => corners.map((q) => Math.hypot(...p.map((x, i) => x - q[i])))));
  const normal = unitNormal(mesh, patch, patch.centre);
  const angles = nearby
    .filter(({ vertices }) => vertices.some((vertex) => patch.vertices.includes(vertex)))
    .map((other) => unitNormal(mesh, other, other.centre))
    .concat(patch.corners.map((at) => unitNormal(mesh, patch, at)))
    .map((other) => Math.acos(Math.min(1, dot(normal, other))));
  const turn = angles.reduce((most, angle) => (angle < CORNER_ANGLE ? Math.max(most, angle) : most), 0);
  // An arc that turns by θ stands θ/8 of its chord away from it; twice that allows for uneven facets.
  return diameter * (turn < 1e-4 ? STRAIGHT_REACH : Math.min(Math.max(CURVED_REACH, turn / 4), GREATEST_REACH));
}

/**
 * Moves a point that is just outside the mesh onto its boundary, or gives undefined.
 * `near` lists the entries of `mesh.boundary` that may be within reach of a point.
 */
export function snapToBoundary(
  mesh: Mesh,
  point: readonly number[],
  near: (point: readonly number[]) => number[],
): { cell: number; reference: number[] } | undefined {
  const [nearest] = near(point)
    .map((facet) => boundaryPatch(mesh, facet))
    .map((patch) => ({ patch, ...approach(mesh, patch, point, Array(mesh.dimension - 1).fill(1 / 3)) }))
    .sort((a, b) => a.distance - b.distance);
  if (!nearest) return undefined;
  const { patch, reference, distance } = nearest;
  const nearby = new Set(patch.corners.flatMap((at) => near([...mapPoint(mesh, patch.cell, at)])));
  const patches = [...nearby].map((facet) => boundaryPatch(mesh, facet));
  return distance <= reach(mesh, patch, patches) ? { cell: patch.cell, reference } : undefined;
}
