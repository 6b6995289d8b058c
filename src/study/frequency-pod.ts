import { dot } from "../linalg/vector.js";
import { reduceOverFrequency, type Task, UNREDUCED, type WeightedSum } from "../reduce/frequency-pod/frequency-pod.js";
import { InputError } from "../support/errors.js";
import { modulus } from "../time/transform/complex.js";
import { contourInversion } from "../time/transform/contour.js";
import { FourierInversion, fourier } from "../time/transform/fourier.js";
import { fullStates, reportedTimes, someOf, statesFrom, type Window } from "../time/transform/inversion.js";
import type { Route } from "./route.js";

/** The norm of the solution is taken at this many times of a window. Missing its peak only enlarges the bound. */
const SAMPLED_TIMES = 12;

function weightedSum({ summands, times }: Window): WeightedSum {
  return summands.map((shift) => ({
    shift,
    weight: times.reduce((most, time) => Math.max(most, modulus(shift.factor(time, 0))), 0),
  }));
}

/** For a linear problem with `accelerate` and a scheme without steps. */
export const frequencyPod: Route = ({ problem, discretization, scheme, run }) => {
  const { accelerate } = problem;
  const { model } = discretization;
  if (accelerate?.separate && scheme !== fourier) {
    throw new InputError(`separate bases for the real and imaginary parts do not fit the scheme ${scheme.name}`, {
      place: problem.placeOf("accelerate", "separate"),
      hint: "They are for the scheme fourier, whose reduced systems they keep solvable.",
    });
  }
  if (!accelerate || !scheme.isStepless || model.nonlinear || model.size === 0) return undefined;
  const inversion = scheme === fourier ? new FourierInversion(model, run) : contourInversion(model, run);
  const l2Product = discretization.l2Product();
  const task: Task<{ windows: Window[]; warnings: string[] }> = {
    system: inversion.system,
    l2Product,
    solver: run.solver,
    shift: scheme === fourier ? 0 : 1 / (reportedTimes(run).at(-1) || 1),
    snapshots: (count) => inversion.snapshots(count),
    attempt(resolvent) {
      const warnings: string[] = [];
      const windows = [...inversion.windows(resolvent, (message) => warnings.push(message))];
      const sampled = windows.map((one) => ({ ...one, times: Float64Array.from(someOf(one.times, SAMPLED_TIMES)) }));
      const image = new Float64Array(l2Product.rows);
      let peak = 0;
      for (const { values } of statesFrom(model, { ...run, rates: 0, log: undefined }, inversion, resolvent, sampled)) {
        model.algebra.multiply(l2Product, values, image);
        peak = Math.max(peak, Math.sqrt(Math.abs(dot(values, image))));
      }
      return { result: { windows, warnings }, sums: windows.map(weightedSum), peak };
    },
  };
  const reduction = reduceOverFrequency(task, accelerate, (message) => run.log?.warn(message));
  run.log?.summary?.(reduction?.summary ?? UNREDUCED);
  if (!reduction) return fullStates(model, run, inversion);
  for (const warning of reduction.result.warnings) run.log?.warn(warning);
  return statesFrom(model, run, inversion, reduction.resolvent, reduction.result.windows);
};
