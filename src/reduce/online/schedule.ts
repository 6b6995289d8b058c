import { type Bindings, compile } from "../../expression/compile.js";
import { format } from "../../expression/format.js";
import { TIME } from "../../expression/tree.js";
import { denseMatrix } from "../../linalg/matrix.js";
import { STENCIL_SIZE, type Stretch } from "../../linalg/portable-reduced-kernels.js";
import { InputError } from "../../support/errors.js";
import { isEven } from "../../time/grid.js";
import { MULTISTEP_RULES } from "../../time/rules.js";
import type { Stencil } from "../../time/scheme.js";
import type { Inputs, Signals } from "./data.js";

/** The steps of a run. A steady run takes one for each time, and has no initial state. */
export interface Schedule {
  readonly times: Float64Array;
  readonly isSteady: boolean;
  readonly stencils: Float64Array;
  /** When the equation holds, at each step. */
  readonly at: Float64Array;
  /** The level that holds the state at times[0]. */
  readonly firstLevel: number;
}

/** The inputs for given parameters. Amplitudes lie signal after signal. */
export interface Forcing {
  readonly stretches: readonly Stretch[];
  readonly prescribed: Float64Array;
  readonly initial: Float64Array;
}

/** The steps of a scheme, or why the bound does not cover them. */
function stencilsOf(times: Float64Array, { name, options }: Inputs["scheme"]): Stencil[] | string {
  if (name === "steady") return Array.from(times, (at) => ({ at, rate: [0], value: [1] }));
  const rule = MULTISTEP_RULES.get(name)?.(options);
  const refusal = (what: string, last: string): string =>
    `no error bound is known for ${what}: take backward-euler, crank-nicolson, theta with theta ≥ 0.5, or ${last}`;
  if (!rule) return refusal(`the scheme ${name}`, "bdf2");
  const stencils = Array.from({ length: times.length - 1 }, (_, n) => rule(times, n));
  if (!stencils.every(({ value }) => value[0] >= 0.5)) return refusal("theta below 0.5", "bdf2");
  if (!isEven(times) && stencils.some(({ rate }) => rate.length > 2))
    return refusal(`${name} on uneven steps`, "even steps");
  return stencils;
}

export function schemeObjection(times: Float64Array, scheme: Inputs["scheme"]): string | undefined {
  const steps = stencilsOf(times, scheme);
  return typeof steps === "string" ? steps : undefined;
}

/** Refuses the schemes that the bound does not cover. */
export function scheduleOf(times: Float64Array, scheme: Inputs["scheme"]): Schedule {
  const steps = stencilsOf(times, scheme);
  if (typeof steps === "string") throw new InputError(steps, { place: { key: "time.scheme" } });
  const stencils = new Float64Array(STENCIL_SIZE * steps.length);
  for (const [n, { value, rate }] of steps.entries()) {
    stencils.set(value, STENCIL_SIZE * n);
    stencils.set(rate, STENCIL_SIZE * n + 3);
  }
  const isSteady = scheme.name === "steady";
  return { times, isSteady, stencils, at: Float64Array.from(steps, ({ at }) => at), firstLevel: isSteady ? 2 : 1 };
}

/** The result is reused. */
export function sampler({ amplitudes, table }: Signals, times: Float64Array): (values: Bindings) => Float64Array {
  const evaluator = compile(amplitudes);
  const count = times.length;
  const samples = new Float64Array(amplitudes.length * count);
  const views = amplitudes.map((_, k) => samples.subarray(k * count, (k + 1) * count));
  const tabulated = samples.subarray(samples.length - table.values.length);
  return (values) => {
    if (samples.length === 0) return samples;
    evaluator.fill({ ...values, [TIME]: count === 1 ? times[0] : times }, count, views);
    for (let k = 0; k < tabulated.length; k++) tabulated[k] *= table.values[k];
    for (let k = 0; k < samples.length; k++) {
      if (Number.isFinite(samples[k])) continue;
      const signal = format(amplitudes[Math.floor(k / count)]);
      const where = Object.entries({ [TIME]: times[k % count], ...values }).map((pair) => pair.join(" = "));
      throw new InputError(`${signal} is ${samples[k]} at ${where.join(", ")}`, {
        hint: "Look for a division by zero, or a root or logarithm of a negative number.",
      });
    }
    return samples;
  };
}

/** Ratios of one step length differ by no more than this. */
const SAME_SHIFT = 8 * Number.EPSILON;

/** A function from parameters to the inputs of a run. Its next call overwrites the amplitudes. */
export function forcingOf(inputs: Inputs, { times, stencils, at }: Schedule): (values: Bindings) => Forcing {
  const weightTimes = inputs.weights.some((weight) => weight.symbols.has(TIME)) ? at : at.subarray(0, 1);
  const sampleWeights = sampler({ amplitudes: inputs.weights, table: denseMatrix(0, 0) }, weightTimes);
  const sampleLoad = sampler(inputs.load, at);
  const samplePrescribed = sampler(inputs.prescribed, times);
  const sampleInitial = sampler(inputs.initial, times.subarray(0, 1));
  const shifts = at.map((_, n) => stencils[STENCIL_SIZE * n + 3] / stencils[STENCIL_SIZE * n]);
  const rows = weightTimes.length;

  return (values) => {
    const [table, amplitudes] = [sampleWeights(values), sampleLoad(values)];
    const continues = (first: number, n: number): boolean => {
      if (rows > 1) for (let k = 0; k < table.length; k += rows) if (table[k + n] !== table[k + first]) return false;
      return Math.abs(shifts[n] - shifts[first]) <= SAME_SHIFT * shifts[first];
    };
    const stretches: Stretch[] = [];
    for (let first = 0, end = 1; first < at.length; first = end++) {
      while (end < at.length && continues(first, end)) end++;
      const weights = new Float64Array(inputs.weights.length);
      for (let q = 0; q < weights.length; q++) weights[q] = table[q * rows + (first % rows)];
      stretches.push({ first, count: end - first, weights, stencils, amplitudes });
    }
    return { stretches, prescribed: samplePrescribed(values), initial: sampleInitial(values) };
  };
}
