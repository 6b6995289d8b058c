import { denseMatrix } from "../../linalg/matrix.js";
import { toSparse } from "../../linalg/sparse/build.js";
import { isSymmetric, toDense } from "../../linalg/sparse/matrix.js";
import { type Model, stateSize, timeOrder } from "../../model/model.js";
import { bindParameters } from "../../model/parameters.js";
import { InputError } from "../../support/errors.js";
import type { OptionValues } from "../../support/options.js";
import type { Run, Scheme } from "../scheme.js";
import { blowUp } from "../stepper.js";
import { combination, isTimeInvariant, termsAt, type WeightedTerm } from "../terms.js";
import { type Excitation, excitationsOf, sourceObjection } from "./excitations.js";
import { addSeries, peak, type Response, respond, type Settings, sampled } from "./series.js";
import { acceleration, motion, velocity } from "./time-functions.js";

const MOST_LISTED = { frequencies: 64, collocation: 1000 };
/** For each excitation, as far as all their bases together fit in `MOST_ENTRIES` numbers. */
const MOST_MODES = 400;
const FEWEST_MODES = 24;
const MOST_ENTRIES = 1e8;
const SAMPLES = 48;
/** The estimated error, relative to the peak of the solution, above which the run warns. */
const TOLERATED = 1e-3;
/** Frequencies or times that are this close, relatively, make the system singular but for rounding. */
const REPEATED = 1e-9;

/** Multiples of the golden ratio: unlike even times, they fall in step with no frequency. */
function scatteredTimes(count: number, end: number): number[] {
  return Array.from({ length: count }, (_, k) => end * (1 - (((k * (Math.sqrt(5) - 1)) / 2) % 1)));
}

function listed(options: OptionValues, name: keyof typeof MOST_LISTED): readonly number[] | undefined {
  const values = options[name];
  if (typeof values !== "object") return undefined;
  const refuse = (reason: string, hint: string): never => {
    throw new InputError(reason, { place: { key: `time.${name}` }, hint });
  };
  if (values.length === 0 || values.length > MOST_LISTED[name])
    refuse(`expected 1 to ${MOST_LISTED[name]} numbers, but found ${values.length}`, "Or leave the list out.");
  const sorted = values.toSorted((a, b) => a - b);
  if (name === "frequencies" && sorted[0] < 0)
    refuse(`a frequency cannot be negative, but one is ${sorted[0]}`, "Give angular natural frequencies.");
  if (name === "collocation" && sorted[0] <= 0)
    refuse(`a collocation time must be positive, but one is ${sorted[0]}`, "At t = 0 the equation says nothing.");
  const repeated = sorted.find((value, k) => k > 0 && value - sorted[k - 1] <= REPEATED * value);
  if (repeated === undefined) return values;
  const reason = name === "frequencies" ? ": one term serves all the modes that share a frequency" : "";
  return refuse(`${repeated} is listed twice, which makes the system singular`, `List it once${reason}.`);
}

function settingsOf({ options, times, tolerance, log }: Run, entries: number): Settings {
  if (tolerance) {
    throw new InputError("the scheme convolution takes no steps, so it cannot pick them by a tolerance", {
      place: { key: "time.tolerance" },
      hint: 'Give "steps" or "points", to say where its series is evaluated.',
    });
  }
  const [frequencies, collocation] = [listed(options, "frequencies"), listed(options, "collocation")];
  if (frequencies && collocation && collocation.length < frequencies.length) {
    throw new InputError(
      `${frequencies.length} frequencies need as many collocation times, not ${collocation.length}`,
      {
        place: { key: "time.collocation" },
        hint: "Add times, or leave the list out for a fit by least squares.",
      },
    );
  }
  if (collocation && !frequencies) log?.warn("The option collocation has no effect without frequencies.");
  const end = times[times.length - 1] || 1;
  return {
    frequencies,
    collocation: collocation ?? scatteredTimes(Math.max(SAMPLES, 4 * (frequencies?.length ?? 0)), end),
    end,
    samples: scatteredTimes(SAMPLES, end),
    mostModes: Math.max(FEWEST_MODES, Math.min(MOST_MODES, Math.floor(MOST_ENTRIES / entries))),
  };
}

/** One real factorisation serves every excitation, frequency and collocation time. */
function responsesTo(
  excitations: readonly Excitation[],
  terms: readonly WeightedTerm[],
  { algebra, positions }: Model,
  run: Run,
  settings: Settings,
): Response[] {
  if (excitations.length === 0) return [];
  // It keeps a free body's matrix regular, and puts first the modes that turn a few times in the run.
  const shift = (10 / settings.end) ** 2;
  const mass = algebra.combine(combination(terms, [0, 0, 1]));
  const shifted = algebra.combine(combination(terms, [1, 0, shift]));
  const isFull = shifted.kind === "sparse" && shifted.values.length > shifted.rows ** 2 / 2;
  // An iteration's error would pass into the frequencies, and from there grow with time.
  const options = { method: "direct", expectedSolves: settings.mostModes, positions } as const;
  const solver = algebra.factorize(isFull ? toDense(shifted) : shifted, options);
  try {
    run.log?.solver(solver.method);
    const energy = [mass, shifted].every((matrix) => isSymmetric(toSparse(matrix))) ? shifted : undefined;
    return excitations.map((excitation) => respond(excitation, { algebra, mass, shift, solver, energy }, settings));
  } finally {
    solver.dispose();
  }
}

const ADVICE: Readonly<Record<keyof Response["errors"], string>> = {
  fit: "It comes from the given frequencies and collocation times: leave both out to have the excited modes found.",
  truncation: "The data excite more modes than the series may have: take a time stepper, such as newmark.",
  rounding: "Some excited modes turn too often in the run for the precision of their frequencies: shorten it.",
  complexModes: "It comes from modes with complex frequencies. On a plate, set space.operator to stable.",
};

function warningsOf(responses: readonly Response[], size: number, { samples, frequencies, end }: Settings): string[] {
  const whole = denseMatrix(size, samples.length);
  for (const { series } of responses) {
    for (const [k, value] of sampled(series, samples).values.entries()) whole.values[k] += value;
  }
  const largest = peak(whole);
  const causes = (Object.keys(ADVICE) as (keyof typeof ADVICE)[])
    .map((cause) => ({ cause, share: responses.reduce((sum, { errors }) => sum + errors[cause], 0) / largest }))
    .sort((a, b) => b.share - a.share);
  const error = causes.reduce((sum, { share }) => sum + share, 0);
  const estimate = `The error that the scheme convolution adds is estimated at ${error.toExponential(1)} of the solution's peak`;
  const growth = Math.max(0, ...responses.map((response) => response.growth));
  if (!frequencies && growth * end > TOLERATED) {
    return [
      `${estimate}, apart from growth: the model has modes that grow at rates up to ${growth.toPrecision(3)}, and the series lets them oscillate. ` +
        "With the published operator of gd that growth is spurious: space.operator: stable has none, and is more accurate. Otherwise take a time stepper, such as newmark.",
    ];
  }
  return error > TOLERATED ? [`${estimate}. ${ADVICE[causes[0].cause]}`] : [];
}

/**
 * The equation is convolved with t, which takes in the initial data, and solved by a series in the motions of
 * oscillators (Peng, Luo and Yang, 2010). Nothing is stepped: the times only say where the series is evaluated.
 */
export const convolution: Scheme = {
  name: "convolution",
  equationOrder: 2,
  options: {
    frequencies: { kind: "numbers", description: "The angular frequencies of the series of convolution" },
    collocation: { kind: "numbers", description: "The times at which convolution fits the given frequencies" },
  },
  objection(model) {
    if (timeOrder(model) !== 2) return "it is for equations of second order in time";
    if (!isTimeInvariant(model)) return "it needs coefficients that do not vary in time";
    if (model.terms.some(({ time }) => time.kind !== "derivative" || time.order === 1))
      return "it is for equations without damping";
    return sourceObjection(model, bindParameters(model.parameters));
  },
  *states(model, run) {
    const terms = termsAt(model, run.parameters)(0);
    const { excitations, prescribed } = excitationsOf(model, terms, run.parameters);
    const settings = settingsOf(run, model.size * excitations.length);
    const responses = responsesTo(excitations, terms, model, run, settings);
    for (const warning of warningsOf(responses, model.size, settings)) run.log?.warn(warning);
    const derivatives = [motion, velocity, acceleration].slice(0, 1 + (run.rates ?? 0)).map((timeFunction) => ({
      timeFunction,
      state: new Float64Array(stateSize(model)),
    }));
    for (const time of run.points ?? run.times) {
      for (const { timeFunction, state } of derivatives) {
        state.fill(0);
        for (const { series } of responses) addSeries(series, timeFunction, time, state.subarray(0, model.size));
        for (const wave of prescribed) {
          const factor = timeFunction(wave, Number.POSITIVE_INFINITY, time);
          for (const [i, entry] of wave.vector.entries()) state[model.size + i] += factor * entry;
        }
      }
      const [values, rate, secondRate] = derivatives.map(({ state }) => state);
      if (!values.every(Number.isFinite)) throw blowUp(time);
      yield { time, values, velocity: rate, acceleration: secondRate };
    }
  },
};
