import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { cellAddress, determinant, mapJacobian } from "../../src/geometry/cell-map.js";
import { grid } from "../../src/geometry/grid.js";
import { type CellShape, type Facets, type Mesh, pointCount } from "../../src/geometry/mesh.js";
import { FacetOwners } from "../../src/geometry/raw/facet-owners.js";
import { referenceCells } from "../../src/geometry/reference-cell.js";
import { boundaryFacets } from "../../src/geometry/topology.js";
import { parseGmsh } from "../../src/io/gmsh/parse.js";

export const SHAPES = Object.keys(referenceCells) as CellShape[];

export function fixtureBytes(name: string): Buffer {
  return readFileSync(new URL(`../fixtures/meshes/${name}.msh`, import.meta.url));
}

export function fixture(name: string): Mesh {
  return parseGmsh(fixtureBytes(name), `${name}.msh`);
}

export function example(name: string): Mesh {
  return parseGmsh(readFileSync(new URL(`../../examples/meshes/${name}.msh`, import.meta.url)), `${name}.msh`);
}

export function unitGrid(shape: CellShape, cells: number): Mesh {
  return grid({ extent: Array(referenceCells[shape].dimension).fill([0, 1]), cells, shape });
}

export function rows(flat: ArrayLike<number>, width: number): number[][] {
  const all = Array.from(flat);
  return Array.from({ length: all.length / width }, (_, i) => all.slice(i * width, (i + 1) * width));
}

export function movePoints(mesh: Mesh, move: (point: number[]) => number[]): Mesh {
  return { ...mesh, points: Float64Array.from(rows(mesh.points, mesh.dimension).flatMap(move)), gridLines: undefined };
}

/** A smooth map that is one to one near the unit cube and bends every side. */
export function warp(point: number[]): number[] {
  return point.map((x, axis) => x + 0.08 * Math.sin(2 * x + 3 * point[(axis + 1) % point.length]));
}

const GAUSS = [-1, 0, 1].map((i) => ({ s: (1 + i * Math.sqrt(0.6)) / 2, weight: i ? 5 / 18 : 8 / 18 }));

/** The volume of a cell by a Gauss rule that is exact for order 2, collapsed onto a simplex. */
export function cellVolume(mesh: Mesh, cell: number): number {
  const { simplex } = referenceCells[cellAddress(mesh, cell).block.shape];
  const integrate = (at: number[]): number => {
    if (at.length === mesh.dimension) return determinant(mapJacobian(mesh, cell, at), mesh.dimension);
    const length = simplex ? at.reduce((left, x) => left - x, 1) : 1;
    return GAUSS.reduce((sum, { s, weight }) => sum + weight * length * integrate([...at, s * length]), 0);
  };
  return integrate([]);
}

export function volume(mesh: Mesh, region?: string): number {
  const cells = region ? [...(mesh.regions.get(region) ?? [])] : [...Array(mesh.cellCount).keys()];
  return cells.reduce((sum, cell) => sum + cellVolume(mesh, cell), 0);
}

export function side(mesh: Mesh, name: string): Facets {
  const facets = mesh.sides.get(name);
  if (!facets) throw new Error(`no side ${name} among ${[...mesh.sides.keys()]}`);
  return facets;
}

/** Checks what the `Mesh` interface promises. */
export function expectSound(mesh: Mesh): void {
  expect(mesh.blocks.reduce((sum, { count }) => sum + count, 0)).toBe(mesh.cellCount);
  const used = [...new Set(mesh.blocks.flatMap(({ nodes }) => [...nodes]))].sort((a, b) => a - b);
  expect(used).toEqual([...Array(pointCount(mesh)).keys()]);
  expect(Math.min(...Array.from({ length: mesh.cellCount }, (_, cell) => cellVolume(mesh, cell)))).toBeGreaterThan(0);
  const { facets } = new FacetOwners(mesh.blocks, (a, b) => new Error(`cells ${a} and ${b} overlap`));
  expect(mesh.boundary).toEqual(boundaryFacets(mesh, facets));
  for (const cells of mesh.regions.values()) expect([...cells]).toEqual([...new Set(cells.toSorted())]);
}
