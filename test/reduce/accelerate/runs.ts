import type { Problem } from "../../../src/equation/problem.js";
import { defineProblem } from "../../../src/index.js";
import type { Matrix } from "../../../src/linalg/matrix.js";
import { dot } from "../../../src/linalg/vector.js";
import type { Discretization } from "../../../src/space/discretization.js";
import { discretize } from "../../../src/space/discretize/index.js";
import { times } from "../../../src/space/mixed/products.js";
import { planRun } from "../../../src/study/plan.js";
import { statesOf } from "../../../src/study/routes.js";
import type { Run, RunSummary } from "../../../src/time/scheme.js";
import { chirp, System } from "../../../src/time/system.js";

export type Data = Record<string, unknown>;

export const problemOf = async (data: Data): Promise<Problem> =>
  defineProblem(data as Parameters<typeof defineProblem>[0]);

export interface Comparison extends Required<RunSummary> {
  /** The true relative error in the norm of the tolerance, and in L². */
  error: number;
  l2Error: number;
  /** The steps that were taken in the basis. */
  reducedSteps: number;
  warnings: string;
}

const square = (gram: Matrix, x: Float64Array): number => dot(x, times(gram, x));

function minus(a: Float64Array, b: Float64Array, unit = 1): Float64Array {
  const difference = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) difference[i] = (a[i] - b[i]) / unit;
  return difference;
}

/** The squared energy norm of whole states. With prescribed values it needs the output `energy(…)`. */
function energyOf({ model }: Discretization, run: Run): (u: Float64Array, v: Float64Array) => number {
  const system = new System(model, run);
  const own = (order: number, x: Float64Array): number => {
    const image = new Float64Array(model.size);
    system.apply(2 * order, x, image, 1);
    return dot(image, x);
  };
  const probe = system.newState();
  probe.set(chirp(model.size));
  const [potential, kinetic] = [0, 1].map((order) => {
    const whole = model.outputs.measurements.find((each) => each.kind === "quadratic" && each.order === order);
    if (whole?.kind !== "quadratic") return (x: Float64Array) => own(order, x);
    const weight = own(order, probe) / square(whole.gram, probe);
    return (x: Float64Array) => weight * square(whole.gram, x);
  });
  return (u, v) => potential(u) + kinetic(v);
}

/** Runs a problem with `accelerate` beside its full model. */
export async function compare(given: Problem | Promise<Problem>): Promise<Comparison> {
  const problem = await given;
  const discretization = discretize(problem);
  const { model } = discretization;
  const { scheme, ...plan } = planRun(problem, model);
  const run = { ...plan, parameters: {}, solver: problem.solver };
  const warnings: string[] = [];
  const result = { modes: 0, bound: Number.NaN, certified: false, reducedSteps: 0 };
  const log = {
    warn: (message: string): void => void warnings.push(message),
    solver: (): void => {},
    summary: (part: RunSummary): void => void Object.assign(result, part),
  };
  const [l2, energy] = [discretization.l2Product(), energyOf(discretization, run)];
  const full = scheme.states(model, run);
  const peaks = { error: 0, norm: 0, l2Error: 0, l2Norm: 0 };
  let earlier: Float64Array[] | undefined;
  for await (const state of statesOf({ problem, discretization, scheme, run: { ...run, log } })) {
    const exact = full.next().value;
    if (exact?.time !== state.time) throw new Error("the two runs have different times");
    if ("projection" in state) result.reducedSteps++;
    const values = [minus(exact.values, state.values), exact.values.slice()];
    const rates =
      exact.velocity && state.velocity
        ? [minus(exact.velocity, state.velocity), exact.velocity]
        : values.map((now, k) => minus(now, earlier?.[k] ?? now, plan.times[1]));
    const inL2 = values.map((vector) => square(l2, vector));
    const [error, norm] = scheme.equationOrder === 1 ? inL2 : values.map((vector, k) => energy(vector, rates[k]));
    peaks.error = Math.max(peaks.error, error);
    peaks.norm = Math.max(peaks.norm, norm);
    peaks.l2Error = Math.max(peaks.l2Error, inL2[0]);
    peaks.l2Norm = Math.max(peaks.l2Norm, inL2[1]);
    earlier = values;
  }
  if (!full.next().done) throw new Error("the accelerated run has ended early");
  return {
    ...result,
    error: Math.sqrt(peaks.error && peaks.error / peaks.norm),
    l2Error: Math.sqrt(peaks.l2Error && peaks.l2Error / peaks.l2Norm),
    warnings: warnings.join(" "),
  };
}
