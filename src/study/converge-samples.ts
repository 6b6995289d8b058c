import type { Problem } from "../equation/problem.js";
import { type Mesh, pointCount } from "../geometry/mesh.js";
import type { Revision } from "./refinement.js";

const MOST_POINTS = 200;
/** Multiples of these, modulo 1, spread evenly and keep in step with no grid. */
const STRIDES = [0.618033988749895, 0.414213562373095, 0.732050807568877];

/** Nodes stay nodes on every level, so the error there has one expansion. A mesh of one cell has too few of them. */
function samplePoints(mesh: Mesh, atNodes: boolean): number[][] {
  const { dimension, points, gridLines } = mesh;
  const fractions = (axis: number): number[] =>
    Array.from({ length: MOST_POINTS }, (_, k) => ((k + 1) * STRIDES[axis]) % 1);
  if (!atNodes && gridLines) {
    const along = gridLines.map((lines, axis) =>
      fractions(axis).map((fraction) => lines[0] + fraction * (lines[lines.length - 1] - lines[0])),
    );
    return along[0].map((_, k) => along.map((coordinates) => coordinates[k]));
  }
  const count = pointCount(mesh);
  const nodes =
    count <= MOST_POINTS
      ? Array.from({ length: count }, (_, node) => node)
      : fractions(0).map((fraction) => Math.floor(fraction * count));
  return [...new Set(nodes)].map((node) => Array.from(points.subarray(node * dimension, (node + 1) * dimension)));
}

/** Further outputs that read the unknowns without an exact solution, in the same places on every level. */
export function samplesOf(problem: Problem, atNodes: boolean): { revision: Revision; names: Map<string, string[]> } {
  const { mesh, unknowns, exact, outputs } = problem;
  // A vector of unknowns would be recorded whole at every step, so it stands in only where nothing else is asked for.
  const sampled = mesh || outputs.length === 0 ? unknowns.filter(({ name }) => !exact.has(name)) : [];
  const places = mesh ? samplePoints(mesh, atNodes).map((point) => `(${point.join(", ")})`) : [""];
  let prefix = "sample";
  while (outputs.some(({ name }) => name.startsWith(prefix))) prefix += "_";
  const revision: Revision = {};
  const names = new Map(
    sampled.map(({ name }, index) => {
      const own = places.map((_, k) => `${prefix}${index}_${k}`);
      for (const [k, place] of places.entries()) revision[`outputs.${own[k]}`] = `${name}${place}`;
      return [name, own];
    }),
  );
  return { revision, names };
}
