import type { Problem } from "../equation/problem.js";
import { checkForwardDiffusion, samplingBindings } from "../equation/signs.js";
import type { Bindings } from "../expression/compile.js";
import { type Model, timeOrder } from "../model/model.js";
import { InputError, SingularMatrixError, withPlace } from "../support/errors.js";
import { type OptionValues, resolveOptions, unusedOptions } from "../support/options.js";
import type { Scheme } from "../time/scheme.js";
import { chooseScheme } from "../time/schemes.js";
import { steady } from "../time/steady.js";

/** How a problem's model is to be run. */
export interface Plan {
  readonly scheme: Scheme;
  readonly times: Float64Array;
  readonly options: OptionValues;
  readonly warnings: readonly string[];
}

export function planRun({ time, placeOf }: Problem, model: Model): Plan {
  if (!time) return { scheme: steady, times: Float64Array.of(0), options: {}, warnings: [] };
  if (timeOrder(model) === 0) {
    const warnings = ["The equation has no time derivative, so the steady problem is solved at each time."];
    return { scheme: steady, times: time.times, options: {}, warnings };
  }
  const scheme = withPlace(placeOf("time", "scheme"), () => chooseScheme(model, time.scheme));
  const options = resolveOptions(scheme.options, time.options, (name) => placeOf("time", name));
  return {
    scheme,
    times: time.times,
    options,
    warnings: unusedOptions(scheme.options, time.options, `the scheme ${scheme.name}`),
  };
}

export function checkWellPosed({ equations, mesh, atoms, time, placeOf }: Problem, parameters: Bindings): void {
  if (!time) return;
  const sampling = { mesh, atoms, bindings: samplingBindings(parameters, time.times) };
  for (const [field, equation] of equations.entries()) {
    withPlace(placeOf("equation"), () => checkForwardDiffusion(equation, field, sampling));
  }
}

function likelyGap({ atoms, conditions, time }: Problem): string {
  const isHeld = (field: number): boolean =>
    conditions.some(
      (condition) => condition.field === field && (condition.kind === "value" || atoms.occurIn(condition.expression)),
    );
  const loose = atoms.fields.find((_, field) => !isHeld(field));
  if (loose === undefined) {
    return "A coefficient may be zero in some region, or a part of the mesh may touch no side that has a value or a Robin condition.";
  }
  return (
    `With flux conditions alone, ${loose} is fixed only up to a constant. Give its value on a side (${loose} = 0), ` +
    `or a Robin condition (flux(${loose}) = -h*${loose})${time ? "" : ', or add "time" to solve the transient problem'}.`
  );
}

/** An error from a run, with what the problem's text can add to it. */
export function explained(error: unknown, problem: Problem): unknown {
  if (error instanceof SingularMatrixError) {
    return new SingularMatrixError("the system is singular, so the problem has no unique solution", {
      place: problem.placeOf("boundary"),
      hint: likelyGap(problem),
      cause: error,
    });
  }
  return error instanceof InputError && !error.place ? error.amend({ place: { file: problem.placeOf().file } }) : error;
}
