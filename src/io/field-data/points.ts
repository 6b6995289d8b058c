import { extentOf, formatPoint } from "../../geometry/extent.js";
import { type Mesh, pointCount } from "../../geometry/mesh.js";
import { InputError } from "../../support/errors.js";

/** Points that fill a tensor grid. */
export interface Lattice {
  /** The number of lines along each axis, x last, as NumPy would give it. */
  readonly shape: readonly number[];
  /** The place of each point of the mesh in the grid, with x fastest. */
  readonly places: Int32Array;
}

export function latticeOf(mesh: Mesh): Lattice | undefined {
  const { points, dimension } = mesh;
  const places = new Int32Array(pointCount(mesh));
  const shape: number[] = [];
  let size = 1;
  for (const [axis, [low, high]] of extentOf(mesh).entries()) {
    const coordinate = (point: number): number => points[point * dimension + axis];
    let [line, last] = [-1, Number.NEGATIVE_INFINITY];
    for (const point of [...places.keys()].sort((a, b) => coordinate(a) - coordinate(b))) {
      if (coordinate(point) - last > 1e-9 * (high - low)) [line, last] = [line + 1, coordinate(point)];
      places[point] += line * size;
    }
    shape.unshift(line + 1);
    size *= line + 1;
    if (size > places.length) return undefined;
  }
  return new Set(places).size === size ? { shape, places } : undefined;
}

/** Relative to the domain. It covers coordinates in single precision, or printed with six digits. */
const NEARNESS = 1e-5;

/** For each point of the mesh, the one of `count` given points that lies there. Their order does not matter. */
export function matchPoints(mesh: Mesh, count: number, given: (point: number, axis: number) => number): Int32Array {
  const { points, dimension } = mesh;
  const extent = extentOf(mesh);
  const reach = Math.max(...extent.map(([low, high]) => Math.max(NEARNESS * (high - low), 1e-7 * Math.abs(high))));
  const axes = [...extent.keys()];
  const distance = (own: number, other: number): number =>
    Math.max(...axes.map((axis) => Math.abs(points[own * dimension + axis] - given(other, axis))));
  const same = new Int32Array(pointCount(mesh)).map((_, point) => point);
  if (count === same.length && same.every((point) => distance(point, point) <= reach)) return same;

  const boxOf = (coordinate: (axis: number) => number): string =>
    axes.map((axis) => Math.floor(coordinate(axis) / (2 * reach))).join();
  const boxes = new Map<string, number[]>();
  for (let other = 0; other < count; other++) {
    const box = boxOf((axis) => given(other, axis));
    boxes.set(box, [...(boxes.get(box) ?? []), other]);
  }
  return same.map((own) => {
    const near = Array.from({ length: 2 ** dimension }, (_, corner) =>
      boxes.get(boxOf((axis) => points[own * dimension + axis] + ((corner >> axis) & 1 ? reach : -reach))),
    );
    const [nearest] = near.flatMap((box) => box ?? []).sort((a, b) => distance(own, a) - distance(own, b));
    if (nearest !== undefined && distance(own, nearest) <= reach) return nearest;
    const place = formatPoint([...points.subarray(own * dimension, (own + 1) * dimension)]);
    throw new InputError(
      `the data have ${count} points and the problem has ${same.length}, of which ${place} is not among the data's`,
      {
        hint: "The data must hold every point of the problem's mesh, as in the files that solve writes.",
      },
    );
  });
}
