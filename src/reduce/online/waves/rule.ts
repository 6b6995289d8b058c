import type { Bindings } from "../../../expression/compile.js";
import { denseMatrix } from "../../../linalg/matrix.js";
import { isEven } from "../../../time/grid.js";
import type { Inputs } from "../data.js";
import { sampler } from "../schedule.js";
import type { WaveInputs } from "./data.js";

/** The steps of a scheme of second order, as time/collocation.ts and time/three-level.ts take them. */
export interface WaveRule {
  readonly name: "newmark" | "generalized-alpha" | "three-level";
  readonly times: Float64Array;
  readonly step: number;
  readonly beta: number;
  readonly gamma: number;
  /** The weight of the new level in the displacement and the velocity of the equation, and in its acceleration. */
  readonly reach: number;
  readonly inertiaReach: number;
  /** For three levels: whether the load is that of the middle one. */
  readonly isCentred: boolean;
  /** Whether a start whose acceleration is damped out within a step is settled first. */
  readonly mayFleet: boolean;
  /** The highest time derivative that the scheme's states come with. */
  readonly rates: number;
  /** When the data are taken: at 0, at the steps of the two ways to settle, and then step after step. */
  readonly instants: Float64Array;
  /** The instant of times[n]. That of the equation of the step before is the same, or the one before it. */
  level(n: number): number;
}

/** Where the three instants start for a singular mass, and for a fleeting acceleration. */
export const SETTLING = { singular: 1, fleeting: 4 } as const;
const FIRST_STEP = 7;

/** The rule, or why the bound does not cover the scheme. */
export function waveRule({ times, scheme: { name, options } }: Pick<Inputs, "times" | "scheme">): WaveRule | string {
  if (name !== "newmark" && name !== "generalized-alpha" && name !== "three-level")
    return `no error bound is known for the scheme ${name}: take generalized-alpha, newmark or three-level`;
  if (times.length < 2 || !isEven(times)) return "its bound needs even steps";
  const radius = name === "generalized-alpha" ? Number(options.radius) : 0;
  if (!(radius >= 0 && radius <= 1)) return "the radius must lie between 0 and 1";
  const [alphaM, alphaF] =
    name === "generalized-alpha" ? [(2 * radius - 1) / (radius + 1), radius / (radius + 1)] : [0, 0];
  const [beta, gamma] = {
    newmark: [Number(options.beta), Number(options.gamma)],
    "generalized-alpha": [1 / (radius + 1) ** 2, 1 / 2 - alphaM + alphaF],
    "three-level": [1 / 2, 1 / 2],
  }[name];
  if (!(gamma >= 0.5 && 2 * beta >= gamma && beta <= 1))
    return "no error bound is known for newmark with a step limit: take beta ≥ gamma/2";
  const [step, reach, stride] = [times[1], 1 - alphaF, name === "generalized-alpha" ? 2 : 1];
  const mayFleet = name !== "three-level" && beta !== gamma / 2;
  const level = (n: number): number => (n === 0 ? 0 : FIRST_STEP + stride * n - 1);
  const instants = new Float64Array(level(times.length - 1) + 1);
  for (let k = 0; k < 3; k++) {
    if (name !== "three-level") instants[SETTLING.singular + k] = (k + 1) * (1e-3 * step);
    if (mayFleet) instants[SETTLING.fleeting + k] = (k + 1) * (step / 5);
  }
  for (let n = 1; n < times.length; n++) {
    if (stride === 2) instants[level(n) - 1] = (1 - reach) * times[n - 1] + reach * times[n];
    instants[level(n)] = times[n];
  }
  const rates = name === "three-level" ? 0 : alphaM === alphaF ? 2 : 1;
  const isCentred = options.load === "center";
  return {
    name,
    times,
    step,
    beta,
    gamma,
    reach,
    inertiaReach: 1 - alphaM,
    isCentred,
    mayFleet,
    rates,
    instants,
    level,
  };
}

/** The instants at which a derivative of the prescribed values is needed: three levels take differences instead. */
export function instantsOf({ name, instants }: WaveRule, order: number): Float64Array {
  return name === "three-level" && order > 0 ? instants.subarray(0, 2 - order) : instants;
}

/** The inputs for given parameters. Amplitudes lie signal after signal. */
export interface WaveForcing {
  readonly weights: Float64Array;
  readonly load: Float64Array;
  readonly prescribed: readonly Float64Array[];
  readonly displacement: Float64Array;
  readonly velocity: Float64Array;
}

/** A function from parameters to the inputs of a run. Its next call overwrites them. */
export function waveForcingOf(inputs: WaveInputs, rule: WaveRule): (values: Bindings) => WaveForcing {
  const start = rule.instants.subarray(0, 1);
  const weights = sampler({ amplitudes: inputs.weights, table: denseMatrix(0, 0) }, start);
  const load = sampler(inputs.load, rule.instants);
  const prescribed = inputs.prescribed.map((signals, order) => sampler(signals, instantsOf(rule, order)));
  const [displacement, velocity] = [sampler(inputs.displacement, start), sampler(inputs.velocity, start)];
  return (values) => ({
    weights: weights(values),
    load: load(values),
    prescribed: prescribed.map((sample) => sample(values)),
    displacement: displacement(values),
    velocity: velocity(values),
  });
}
