import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { columnRange } from "../linalg/dense/matrix.js";
import { product } from "../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix } from "../linalg/matrix.js";
import type { Model } from "../model/model.js";
import { sideBySide } from "../reduce/orthonormal-set.js";
import { type Pod, pod } from "../reduce/pod.js";
import { discretize } from "../space/discretize/index.js";
import { checkWellPosed, explained, planRun } from "../study/plan.js";
import type { Outcome } from "./folder.js";

const BLOCK = 32;

const mapped = ({ rows, columns, values }: DenseMatrix, entry: (value: number, k: number) => number): DenseMatrix =>
  denseMatrix(rows, columns, values.map(entry));

/** The POD of the snapshots that `earlier` stands for, followed by a block of new ones. */
function extended(earlier: Pod, block: DenseMatrix, tolerance: number): Pod {
  const { rows, columns: count } = earlier.modes;
  const weights = earlier.singularValues;
  const weighted = mapped(earlier.modes, (value, k) => value * weights[Math.floor(k / rows)]);
  const { modes, singularValues, coefficients } = pod(sideBySide([weighted, block]), { tolerance });
  const rightVectors = mapped(earlier.coefficients, (value, k) => value / weights[k % count]);
  const parts = [
    product(columnRange(coefficients, 0, count), rightVectors),
    columnRange(coefficients, count, coefficients.columns),
  ];
  return { modes, singularValues: singularValues.slice(0, modes.columns), coefficients: sideBySide(parts) };
}

/**
 * A function that runs the full model and compresses its free unknowns as they come, so that no trajectory is held.
 * The model is the one that `reduce` projects, assembled once with the parameters left as symbols.
 */
export function compressedTrajectory(problem: Problem): (parameters: Bindings, tolerance: number) => Outcome {
  let model: Model | undefined;
  const run = (parameters: Bindings, tolerance: number): Pod => {
    checkWellPosed(problem, parameters);
    model ??= discretize(problem).model;
    const { scheme, times, options } = planRun(problem, model);
    const { solver, nonlinear } = problem;
    // The squares of what each block's truncation leaves out add up.
    const share = tolerance / Math.sqrt(Math.ceil(times.length / BLOCK));
    const block = denseMatrix(model.size, BLOCK);
    let result: Pod = {
      modes: denseMatrix(model.size, 0),
      singularValues: new Float64Array(0),
      coefficients: denseMatrix(0, 0),
    };
    let filled = 0;
    for (const { values } of scheme.states(model, { times, options, parameters, solver, nonlinear })) {
      column(block, filled++).set(values.subarray(0, model.size));
      if (filled === BLOCK) [result, filled] = [extended(result, block, share), 0];
    }
    return filled > 0 ? extended(result, columnRange(block, 0, filled), share) : result;
  };
  return (parameters, tolerance) => {
    try {
      const { modes, singularValues, coefficients } = run(parameters, tolerance);
      const arrays = {
        modes: { shape: [modes.rows, modes.columns], values: modes.values },
        "singular-values": { shape: [singularValues.length], values: singularValues },
        coefficients: { shape: [coefficients.rows, coefficients.columns], values: coefficients.values },
      };
      return { facts: {}, arrays };
    } catch (error) {
      throw explained(error, problem);
    }
  };
}
