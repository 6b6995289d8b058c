import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { type DenseMatrix, denseMatrix } from "../linalg/matrix.js";
import { bindParameters } from "../model/parameters.js";
import type { Pod } from "../reduce/pod.js";
import { InputError } from "../support/errors.js";
import type { NpyArray } from "../support/npy.js";
import { type FarmOptions, farm } from "./farm.js";

/** The free unknowns of a full run are modes · coefficients, a column for each time. The product is the Euclidean one. */
export interface CompressedTrajectory extends Pod {
  readonly parameters: Bindings;
}

const matrixOf = ({ shape, values }: NpyArray<"<f8">): DenseMatrix => denseMatrix(shape[0], shape[1], values);

/**
 * Runs the full model at every point, and then yields the runs in order, one in memory at a time. `tolerance` limits
 * the root-mean-square error of each, relative to its snapshots. A point that failed throws when its turn comes.
 */
export async function* trajectories(
  problem: Problem,
  points: readonly Bindings[],
  { tolerance, ...options }: FarmOptions & { tolerance: number },
): AsyncGenerator<CompressedTrajectory> {
  if (!(tolerance >= 0 && tolerance < 1))
    throw new InputError(`the tolerance must be from 0 to below 1, not ${tolerance}`);
  const bound = points.map((point) => bindParameters(problem.parameters, point));
  for await (const harvest of farm(problem, { kind: "trajectory", tolerance }, bound, options)) {
    if ("error" in harvest) throw harvest.error;
    const { arrays } = harvest.outcome;
    yield {
      parameters: harvest.parameters,
      modes: matrixOf(arrays.modes),
      singularValues: arrays["singular-values"].values,
      coefficients: matrixOf(arrays.coefficients),
    };
  }
}
