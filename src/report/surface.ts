import type { Mesh } from "../geometry/mesh.js";
import type { Shell, Surface } from "./content.js";
import { boxOf, spreadIndices } from "./ranges.js";
import { shellsOf } from "./shells.js";

export interface Drawing {
  readonly surface: Surface;
  /** The point of the mesh for each of the surface. */
  readonly picks: Int32Array;
  readonly isThinned: boolean;
}

const MOST_POINTS_ON_A_LINE = 2000;

/** The components of a field at some points. */
export function picked(values: ArrayLike<number>, components: number, picks: Int32Array): Float64Array {
  const result = new Float64Array(picks.length * components);
  for (let k = 0; k < picks.length; k++)
    for (let c = 0; c < components; c++) result[k * components + c] = values[picks[k] * components + c];
  return result;
}

/** 0 for a point that is not seen, 1 on a face, 2 on the outline, 3 at a corner of it. */
function ranksOf({ points, dimension }: Mesh, shells: readonly Shell[]): Uint8Array {
  const ranks = new Uint8Array(points.length / dimension);
  for (const { triangles } of shells) for (const point of triangles) ranks[point] = 1;
  for (const { outline } of shells) {
    const directions = new Map<number, number[]>();
    for (const [k, point] of outline.entries()) {
      const along = Array.from(
        { length: dimension },
        (_, axis) => points[outline[k ^ 1] * dimension + axis] - points[point * dimension + axis],
      );
      const direction = along.map((entry) => entry / Math.hypot(...along));
      const cosine = directions.get(point)?.reduce((sum, entry, axis) => sum + entry * direction[axis], 0) ?? -1;
      ranks[point] = Math.max(ranks[point], cosine > -0.8 ? 3 : 2);
      directions.set(point, direction);
    }
  }
  return ranks;
}

/**
 * Lets one point stand for all in its box of a lattice (Rossignac and Borrel, 1993). It is one of the highest rank, so
 * that corners and outlines stay where they are.
 */
function clustered(
  { points, dimension }: Mesh,
  ranks: Uint8Array,
  boxes: number,
): { picks: number[]; map: Int32Array } {
  const box = boxOf(points, dimension);
  const map = new Int32Array(ranks.length);
  const picks: number[] = [];
  const numbers = new Map<number, number>();
  for (let point = 0; point < ranks.length; point++) {
    if (ranks[point] === 0) continue;
    let key = 0;
    for (let axis = 0; axis < dimension; axis++) {
      const [low, high] = box[axis];
      key = key * (boxes + 1) + Math.round((boxes * (points[point * dimension + axis] - low)) / (high - low));
    }
    const number = numbers.get(key) ?? picks.length;
    if (number === picks.length) numbers.set(key, number);
    if (number === picks.length || ranks[point] > ranks[picks[number]]) picks[number] = point;
    map[point] = number;
  }
  return { picks, map };
}

/** Segments or triangles with new numbers, without those that have collapsed. */
function renumbered(list: Int32Array, size: 2 | 3, map: Int32Array): Int32Array {
  const kept: number[] = [];
  for (let k = 0; k < list.length; k += size) {
    const [a, b, c] = [map[list[k]], map[list[k + 1]], map[list[k + size - 1]]];
    if (size === 2 && a !== b) kept.push(a, b);
    else if (a !== b && b !== c && a !== c) kept.push(a, b, c);
  }
  return new Int32Array(kept);
}

/** What can be seen of a mesh, with at most `most` points. */
export function drawingOf(mesh: Mesh, most: number): Drawing {
  const { dimension, points } = mesh;
  const drawing = (chosen: readonly number[], shells: Shell[], isThinned: boolean): Drawing => {
    const picks = new Int32Array(chosen);
    return { surface: { dimension, points: picked(points, dimension, picks), shells }, picks, isThinned };
  };
  if (dimension === 1) {
    const order = [...points.keys()].sort((a, b) => points[a] - points[b]);
    const chosen = spreadIndices(order.length, Math.min(most, MOST_POINTS_ON_A_LINE)).map((k) => order[k]);
    return drawing(chosen, [], chosen.length < order.length);
  }
  const shells = shellsOf(mesh);
  const ranks = ranksOf(mesh, shells);
  let [picks, map]: [number[], Int32Array] = [[], new Int32Array(ranks.length)];
  for (let point = 0; point < ranks.length; point++) if (ranks[point] > 0) map[point] = picks.push(point) - 1;
  const isThinned = picks.length > most;
  for (let boxes = Math.ceil(4 * Math.sqrt(most)); picks.length > most; ) {
    ({ picks, map } = clustered(mesh, ranks, boxes));
    boxes = Math.max(1, Math.floor(boxes * Math.min(0.95, Math.sqrt(most / picks.length))));
  }
  const kept = shells.map(({ triangles, outline, edges }) => ({
    triangles: renumbered(triangles, 3, map),
    outline: renumbered(outline, 2, map),
    edges: isThinned ? new Int32Array() : renumbered(edges, 2, map),
  }));
  return drawing(picks, kept, isThinned);
}
