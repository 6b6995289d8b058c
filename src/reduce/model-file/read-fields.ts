import type { CellBlock, Facets } from "../../geometry/mesh.js";
import type { ExplicitMatrix } from "../../linalg/matrix.js";
import type { Picture } from "../../space/discretization.js";
import { type Archive, damaged } from "./archive.js";
import type { StoredPicture } from "./manifest.js";

/** The points of a cell of order 1 and of order 2. */
const CELL_POINTS = {
  interval: [2, 3],
  triangle: [3, 6],
  quadrilateral: [4, 9],
  tetrahedron: [4, 10],
  hexahedron: [8, 27],
};

export function readPicture(archive: Archive, stored: StoredPicture, stateSize: number): Picture {
  const indices = (name: string, limit: number, length?: number): Int32Array => {
    const values = archive.vector(name, "<i4", length);
    if (values.some((index) => index < 0 || index >= limit)) throw damaged(`${name}.npy points outside its range`);
    return values;
  };
  const points = archive.matrix("mesh/points", stored.dimension);
  const blocks = stored.blocks.map(
    ({ shape, order, count }, k): CellBlock => ({
      shape,
      order,
      count,
      nodes: indices(`mesh/cells/${k}`, points.columns, count * CELL_POINTS[shape][order - 1]),
    }),
  );
  const cellCount = blocks.reduce((sum, { count }) => sum + count, 0);
  const facets = (name: string): Facets => {
    const cells = indices(`${name}/cells`, cellCount);
    return { cells, local: archive.vector(`${name}/local`, "|u1", cells.length) };
  };
  const rowsAt = (name: string, kind: ExplicitMatrix["kind"]): ExplicitMatrix => {
    if (kind === "dense") return archive.matrix(name, points.columns, stateSize);
    const columnIndex = indices(`${name}/columnIndex`, stateSize);
    const rowStart = indices(`${name}/rowStart`, columnIndex.length + 1, points.columns + 1);
    if (rowStart.some((start, i) => start > rowStart[i + 1])) throw damaged(`${name}/rowStart.npy does not ascend`);
    const values = archive.vector(`${name}/values`, "<f8", columnIndex.length);
    return { kind, rows: points.columns, columns: stateSize, rowStart, columnIndex, values };
  };
  return {
    mesh: {
      dimension: stored.dimension,
      points: points.values,
      blocks,
      cellCount,
      regions: new Map(stored.regions.map((name, k) => [name, indices(`mesh/regions/${k}`, cellCount)])),
      sides: new Map(stored.sides.map((name, k) => [name, facets(`mesh/sides/${k}`)])),
      boundary: facets("mesh/boundary"),
    },
    fields: stored.unknowns.map(({ name, isVector, components }, k) => ({
      name,
      isVector,
      components: components.map((kind, c) => rowsAt(`fields/${k}/${c}`, kind)),
    })),
  };
}
