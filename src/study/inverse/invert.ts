import type { Problem } from "../../equation/problem.js";
import type { Bindings } from "../../expression/compile.js";
import { TIME, ZERO } from "../../expression/tree.js";
import { bindParameters } from "../../model/parameters.js";
import { InputError } from "../../support/errors.js";
import { resolveOptions, unusedOptions } from "../../support/options.js";
import { pacer, type RunControl } from "../../support/progress.js";
import { addScaled } from "../../time/system.js";
import { explained } from "../plan.js";
import { conjugateGradients } from "./conjugate-gradients.js";
import { landweber } from "./landweber.js";
import { type DataLayout, type FieldValues, Observation, perturbed } from "./observation.js";
import { difference } from "./operator.js";
import { INVERSE_OPTIONS } from "./options.js";
import type { Inversion } from "./result.js";
import { type Evolution, evolutionOf } from "./setup.js";

/** The keys of a problem's `inverse`. */
export interface InverseSettings {
  method?: "cg" | "landweber";
  relaxation?: number;
  route?: "lanczos" | "literal";
  iterations?: number;
  noise?: number;
  margin?: number;
  guess?: "zero" | "data";
  perturbation?: number;
  seed?: number;
}

/** Settings given here replace those of the problem. */
export interface InvertOptions extends InverseSettings, RunControl {
  /** The final state, or a function that gives it once its layout is known. By default, the problem's own. */
  data?: FieldValues | ((layout: DataLayout) => FieldValues);
  /** Values in place of the parameters' defaults. */
  parameters?: Bindings;
}

const USUAL_ITERATIONS = { cg: 100, landweber: 1000 };
/** Where the noise will stop the iteration, it may go on this many times as long. */
const PATIENCE = 10;
const MOST_ITERATIONS = 1e7;

function advice(settings: InverseSettings, hasData: boolean, found: Inversion): string[] {
  const { noise, stopped, iterations, residuals } = found;
  const isNoisy = settings.perturbation ? !noise : hasData && noise === undefined;
  return [
    isNoisy &&
      "No level of noise stops the iteration, which goes on to fit any noise in the data and can magnify it without " +
        `limit. Set inverse.noise to the L² norm of the noise${settings.perturbation ? ", or leave it out" : ", or to 0 for exact data"}.`,
    Boolean(noise) &&
      stopped !== "discrepancy" &&
      `After ${iterations} iterations the residual ${residuals[iterations].toPrecision(3)} is still above the noise ` +
        `${noise?.toPrecision(3)}. Allow more iterations, unless the data are noisier than that or the model does not fit them.`,
    stopped === "discrepancy" &&
      iterations === 0 &&
      "The first guess already meets the data within the noise, so it is the result. Check inverse.noise, which is an absolute L² norm.",
    settings.method === "cg" &&
      settings.relaxation !== undefined &&
      "The option relaxation has no effect on the method cg.",
  ].filter((warning) => warning !== false);
}

async function recover(
  problem: Problem,
  evolution: Evolution,
  settings: InverseSettings,
  { data: given, parameters = {}, ...control }: InvertOptions,
): Promise<Inversion> {
  const { discretization, propagator, end } = evolution;
  const { constraints, product } = propagator;
  const { method = "cg", margin = 1, perturbation, seed = 1 } = settings;
  const pace = pacer(control);
  const observation = new Observation(problem, discretization, constraints.sought);
  const { layout } = observation;
  const measured = given && observation.checked(typeof given === "function" ? given(layout) : given);
  const unforced = await evolution.finalFrom(evolution.startFrom(new Float64Array(product.gram.rows)), pace);

  const truth = measured ? undefined : evolution.startFrom(constraints.restrict(evolution.ownStart()));
  const own = truth ? await evolution.finalFrom(truth, pace) : unforced;
  let data = measured ?? observation.fieldsOf(own, layout.fields);
  let target = measured ? observation.offset(data, unforced) : constraints.restrict(difference(own, unforced));
  let { noise } = settings;
  if (perturbation) {
    const clean = target;
    data = perturbed(data, perturbation, seed);
    target = observation.offset(data, unforced);
    noise ??= product.norm(difference(target, clean));
  }

  const guess = settings.guess === "data" ? constraints.restrict(unforced) : undefined;
  if (guess) addScaled(guess, 1, target);
  const defect = guess ? difference(target, propagator.apply(guess)) : target;
  const most = settings.iterations ?? USUAL_ITERATIONS[method] * (noise ? PATIENCE : 1);
  const stopping = { most, level: margin * (noise ?? 0), end, pace };
  const { solution, ...history } = await (method === "cg"
    ? conjugateGradients(propagator, defect, stopping)
    : landweber(propagator, defect, stopping, settings));
  if (guess) addScaled(solution, 1, guess);

  const start = evolution.startFrom(solution);
  const fitted = unforced.slice();
  addScaled(fitted.subarray(0, discretization.model.size), 1, constraints.extend(propagator.apply(solution)));
  const error = discretization.errors?.(truth ? difference(start, truth) : start, { ...parameters, [TIME]: 0 });
  return {
    unknowns: solution.length,
    parameters,
    scheme: evolution.scheme,
    method,
    iterations: history.residuals.length - 1,
    ...history,
    ...(noise !== undefined && { noise }),
    ...(error && { error }),
    end,
    ...(layout.mesh && { mesh: layout.mesh }),
    initial: observation.fieldsOf(start),
    data,
    fitted: observation.fieldsOf(fitted, layout.fields),
    ...(truth && { truth: observation.fieldsOf(truth) }),
    warnings: [...evolution.warnings],
    seconds: { total: 0 },
  };
}

async function run(problem: Problem, options: InvertOptions): Promise<Inversion> {
  const started = performance.now();
  const { data, parameters: values, signal, onProgress, ...rest } = options;
  const overrides = Object.fromEntries(Object.entries(rest).filter(([, value]) => value !== undefined));
  const settings: InverseSettings = resolveOptions(INVERSE_OPTIONS, { ...problem.inverse, ...overrides });
  if ((settings.iterations ?? 0) > MOST_ITERATIONS) {
    throw new InputError(`the history of more than ${MOST_ITERATIONS} iterations would be too long to keep`, {
      place: problem.placeOf("inverse", "iterations"),
    });
  }
  const parameters = bindParameters(problem.parameters, values);
  await pacer(options)({ stage: "assembling", done: 0 });
  // Against an exact solution of zero, the error of a difference of states is its norm.
  const zeros = new Map(problem.unknowns.map(({ name, fields }) => [name, fields.map(() => ZERO)]));
  const evolution = evolutionOf(data ? problem : { ...problem, exact: zeros }, parameters);
  try {
    const found = await recover(problem, evolution, settings, { data, parameters, signal, onProgress });
    found.warnings.push(
      ...unusedOptions(INVERSE_OPTIONS, overrides, "invert"),
      ...advice(settings, Boolean(data), found),
    );
    return { ...found, seconds: { total: (performance.now() - started) / 1000 } };
  } finally {
    evolution.propagator.dispose();
  }
}

/** Recovers the initial state of a linear problem of first order in time from its final state. */
export async function invert(problem: Problem, options: InvertOptions = {}): Promise<Inversion> {
  try {
    return await run(problem, options);
  } catch (error) {
    throw explained(error, problem);
  }
}
