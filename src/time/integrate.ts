import { ONE, TIME } from "../expression/tree.js";
import type { SolverOptions } from "../linalg/algebra.js";
import { denseMatrix, type Matrix } from "../linalg/matrix.js";
import { nativeAlgebra } from "../linalg/native-algebra.js";
import type { Model } from "../model/model.js";
import { type Source, type UnsplitSource, zeroSource } from "../model/source.js";
import { InputError } from "../support/errors.js";
import { type OptionValues, resolveOptions, unusedOptions } from "../support/options.js";
import { evenTimes, MOST_STEPS, SMALLEST_TOLERANCE } from "./grid.js";
import type { Run } from "./scheme.js";
import { chooseScheme } from "./schemes.js";

/** mass · u′ + stiffness · u = load(t). What is left out is zero. */
export interface FirstOrderSystem {
  mass: Matrix;
  stiffness?: Matrix;
  /** Writes the load into `target`, which is zero on entry. Times come in any order. */
  load?: (time: number, target: Float64Array) => void;
  initial?: ArrayLike<number>;
}

/** mass · u″ + damping · u′ + stiffness · u = load(t). */
export interface SecondOrderSystem extends FirstOrderSystem {
  damping?: Matrix;
  initialVelocity?: ArrayLike<number>;
}

/** As in a problem file: `end` with `steps` or `tolerance`, and perhaps `points` to report at; or `points` alone. */
export interface IntegrateOptions {
  end?: number;
  steps?: number;
  tolerance?: number;
  points?: ArrayLike<number>;
  scheme?: string;
  /** The scheme's own, such as `{ radius: 0.8 }`. */
  options?: OptionValues;
  solver?: Pick<SolverOptions, "method" | "tolerance">;
  onWarning?: (message: string) => void;
}

/** The arrays are reused: copy what must outlive the step. */
export interface TimeState {
  readonly time: number;
  readonly values: Float64Array;
  /** For a second-order system, if the scheme has one. */
  readonly velocity?: Float64Array;
}

function vectorSource(name: string, size: number, given?: ArrayLike<number>): Source {
  if (!given) return zeroSource(size);
  const values = Float64Array.from(given);
  if (values.length !== size) throw new InputError(`${name} has ${values.length} entries, but mass has ${size} rows`);
  if (!values.every(Number.isFinite)) throw new InputError(`${name} has an entry that is not a finite number`);
  return { amplitudes: [ONE], shapes: denseMatrix(size, 1, values) };
}

function loadSource(size: number, load: FirstOrderSystem["load"]): Source {
  if (!load) return zeroSource(size);
  const target = new Float64Array(size);
  const unsplit: UnsplitSource = {
    description: "the load function",
    apartFromParameters: () => [{ factor: ONE, part: unsplit }],
    evaluate({ [TIME]: time }) {
      load(time, target.fill(0));
      if (!target.every(Number.isFinite)) throw new InputError(`the load is not finite at t = ${time}`);
      return target;
    },
    timeDerivative() {
      throw new InputError("a load function has no known time derivative");
    },
  };
  return { ...zeroSource(size), unsplit };
}

/** The matrices come in the order of their time derivatives, the mass last. */
function modelOf(matrices: Record<string, Matrix | undefined>, system: SecondOrderSystem): Model {
  const size = system.mass?.rows;
  if (!Number.isInteger(size)) throw new InputError("mass must be a matrix, as denseMatrix and fromTriplets make");
  const terms = Object.entries(matrices).flatMap(([name, matrix], order) => {
    if (!matrix) return [];
    if (matrix.rows !== size || matrix.columns !== size) {
      throw new InputError(
        `${name} is ${matrix.rows} × ${matrix.columns}, but must be ${size} × ${size} to fit the rows of mass`,
      );
    }
    return [{ time: { kind: "derivative", order } as const, weight: ONE, matrix, coupling: denseMatrix(size, 0) }];
  });
  return {
    algebra: nativeAlgebra,
    parameters: [],
    size,
    terms,
    unsplitTerms: [],
    load: loadSource(size, system.load),
    prescribed: zeroSource(0),
    initial: [
      vectorSource("initial", size, system.initial),
      vectorSource("initialVelocity", size, system.initialVelocity),
    ],
    outputs: { measurements: [], formulas: [] },
  };
}

function timesOf({
  end,
  steps,
  tolerance,
  points: given,
}: IntegrateOptions): Pick<Run, "times" | "points" | "tolerance"> {
  const points = given && Float64Array.from(given[0] > 0 ? [0, ...Array.from(given)] : given);
  const last = end ?? Number.MAX_VALUE;
  if (points && !(points[0] === 0 && points.every((time, k) => time <= last && (k === 0 || time > points[k - 1])))) {
    throw new InputError("the points must ascend, from 0 or later, and not pass the end");
  }
  if (points && [end, steps, tolerance].every((other) => other === undefined)) return { times: points };
  if (end === undefined || !(end > 0 && Number.isFinite(end)) || (steps === undefined) === (tolerance === undefined)) {
    throw new InputError('the times need a positive "end" with either "steps" or "tolerance", or else "points" alone');
  }
  if (tolerance !== undefined && !(tolerance >= SMALLEST_TOLERANCE && tolerance < 1)) {
    throw new InputError(`the tolerance must be at least ${SMALLEST_TOLERANCE} and below 1, but is ${tolerance}`);
  }
  if (steps !== undefined && !(Number.isInteger(steps) && steps > 0 && steps <= MOST_STEPS)) {
    throw new InputError(`steps must be a whole number from 1 to ${MOST_STEPS}, but is ${steps}`);
  }
  return { times: evenTimes(end, steps ?? 1), points, tolerance };
}

function integrate(model: Model, settings: IntegrateOptions, rates: number): Generator<TimeState, void> {
  const { options: given = {}, solver, onWarning: warn = () => {} } = settings;
  const scheme = chooseScheme(model, settings.scheme);
  for (const warning of unusedOptions(scheme.options, given, `the scheme ${scheme.name}`)) warn(warning);
  const options = resolveOptions(scheme.options, given);
  return scheme.states(model, {
    ...timesOf(settings),
    parameters: {},
    options,
    rates,
    solver,
    log: { warn, solver() {} },
  });
}

/** Yields the state at each time, from t = 0. Leaving the loop early frees the factorisations. */
export function integrateFirstOrder(system: FirstOrderSystem, options: IntegrateOptions): Generator<TimeState, void> {
  return integrate(modelOf({ stiffness: system.stiffness, mass: system.mass }, system), options, 0);
}

/** Yields the state at each time, from t = 0. Leaving the loop early frees the factorisations. */
export function integrateSecondOrder(system: SecondOrderSystem, options: IntegrateOptions): Generator<TimeState, void> {
  const { stiffness, damping, mass } = system;
  return integrate(modelOf({ stiffness, damping, mass }, system), options, 1);
}
