import { isSpatial } from "../equation/symbols.js";
import { format } from "../expression/format.js";
import { dependsOn, type Expression } from "../expression/tree.js";
import { column } from "../linalg/matrix.js";
import { dot } from "../linalg/vector.js";
import { StepError } from "../model/nonlinear.js";
import { type Source, sourceAdder, zeroSource } from "../model/source.js";
import { InputError, RunError, SingularMatrixError } from "../support/errors.js";
import { keepInPlace, STEPS } from "../support/keeper.js";
import type { State } from "./scheme.js";
import { SignalSurvey } from "./signal-survey.js";
import type { Stepper } from "./stepper.js";
import { addScaled, type System } from "./system.js";

/** A pair of steps at level k covers 2⁻ᵏ of the run. */
const [COARSEST_LEVEL, FINEST_LEVEL] = [4, 44];
/** The longest pair of steps where the data cannot be surveyed. */
const BLIND_LEVEL = 8;
const MOST_FORCED_STEPS = 100;
const ROUNDING = 50 * Number.EPSILON;

export interface Control {
  readonly tolerance: number;
  readonly accuracy: number;
  /** The longest stable step. */
  readonly longest: number;
}

type Sizes = [number, number];

/** The model's own norm (L2, or the energy norm), and the Euclidean one, which sees unknowns without mass too. */
function sizeMeter(system: System, end: number): (values: Float64Array, velocity?: Float64Array) => Sizes {
  const image = new Float64Array(system.size);
  const square = (order: number, state: Float64Array): number => {
    system.apply(order, state.subarray(0, system.size), image.fill(0), 1);
    return Math.abs(dot(image, state));
  };
  return (u, v) => {
    const own = v && system.order === 2 ? square(2, v) + square(0, u) + square(2, u) / end ** 2 : square(1, u);
    return [Math.sqrt(own), Math.sqrt(dot(u, u))];
  };
}

/**
 * A state well below the largest that the data will cause, from their Laplace transform. It gives errors a scale while
 * a solution that starts from rest is still negligible.
 */
function smallResponse(system: System, survey: SignalSurvey, end: number): Float64Array {
  const { model, run, size } = system;
  const rate = 4 / end;
  const transform = ({ amplitudes, shapes, unsplit }: Source, target: Float64Array): void => {
    for (const [k, signal] of amplitudes.entries())
      addScaled(target, survey.transform(signal, rate), column(shapes, k));
    if (!unsplit) return;
    const add = sourceAdder({ ...zeroSource(shapes.rows), unsplit }, run.parameters);
    const step = end / 2 ** BLIND_LEVEL;
    for (let time = step / 2; time < end; time += step) add(time, target, step * Math.exp(-rate * time));
  };
  const [state, load] = [system.newState(), new Float64Array(size)];
  transform(model.load, load);
  transform(model.prescribed, state.subarray(size));
  if (!load.some(Boolean) && !state.some(Boolean)) return state;
  const factors = [1, rate, rate * rate];
  for (const [order, factor] of factors.entries()) system.apply(order, state, load, -factor);
  try {
    const solver = system.factorize(factors, 1);
    try {
      solver.solve(load);
    } finally {
      solver.dispose();
    }
    state.set(load);
  } catch (error) {
    if (!(error instanceof SingularMatrixError)) throw error;
  }
  return state.map((entry) => 0.1 * rate * entry);
}

const variesInSpace = (signal: Expression): boolean => dependsOn(signal, isSpatial);

function coarsestLevel({ model, run }: System, end: number, longest: number): number {
  const level = Math.max(COARSEST_LEVEL, Math.ceil(Math.log2(end / longest)));
  const sources = [model.load.unsplit, model.prescribed.unsplit];
  const fields = model.nonlinear?.signals?.filter(variesInSpace).map((signal) => ({ description: format(signal) }));
  const blind = [...sources, ...model.unsplitTerms, ...(fields ?? [])].find((part) => part !== undefined);
  if (!blind) return level;
  run.log?.warn(
    `Step control cannot look ahead in ${blind.description}, so steps stay below ` +
      `${(end / 2 ** (BLIND_LEVEL + 1)).toPrecision(3)}. A shorter pulse in it may be missed.`,
  );
  return Math.max(level, BLIND_LEVEL);
}

function copy(from: readonly Float64Array[], to: readonly Float64Array[]): void {
  for (const [k, part] of from.entries()) to[k].set(part);
}

/**
 * Takes steps in pairs, and estimates their error from one step of twice the length. Steps are the run's length over
 * powers of two, so few matrices occur, and a change of step needs at most one new factorisation.
 */
export function* controlledStates(system: System, stepper: Stepper, control: Control): Generator<State, void> {
  const { model, run } = system;
  const { tolerance, accuracy } = control;
  const { memory } = stepper;
  const { values, velocity, acceleration } = stepper.state;
  if (system.order === 2 && !velocity) {
    throw new InputError("with a singular mass matrix, this scheme cannot pick its own steps", {
      hint: "Take generalized-alpha, or give a step.",
    });
  }
  const end = run.times[run.times.length - 1];
  const signals = [...model.load.amplitudes, ...model.prescribed.amplitudes, ...model.terms.map((term) => term.weight)];
  signals.push(...(model.nonlinear?.signals?.filter((signal) => !variesInSpace(signal)) ?? []));
  const survey = new SignalSurvey(signals, run.parameters, end);
  const sizeOf = sizeMeter(system.tangent, end);
  const [before, halfway, after] = [0, 1, 2].map(() => memory.map((part) => part.slice()));
  const [gap, rateGap] = [system.newState(), system.newState()];
  const larger = (a: Sizes, b: Sizes): Sizes => [Math.max(a[0], b[0]), Math.max(a[1], b[1])];
  let scale = larger(sizeOf(values, velocity), sizeOf(smallResponse(system.tangent, survey, end), rateGap));

  /** Takes a pair of steps into `halfway` and `after`. Returns their relative error, and the scale that it refers to. */
  const attempt = (from: number, to: number, length: number): [number, Sizes] => {
    stepper.advance(from, (from + to) / 2, length / 2);
    copy(memory, halfway);
    stepper.advance((from + to) / 2, to, length / 2);
    copy(memory, after);
    const reached = larger(scale, sizeOf(values, velocity));
    gap.set(values);
    if (velocity) rateGap.set(velocity);
    copy(before, memory);
    stepper.advance(from, to, length);
    addScaled(gap, -1, values);
    if (velocity) addScaled(rateGap, -1, velocity);
    copy(before, memory);
    const errors = sizeOf(gap, rateGap).map((size, k) => (size === 0 ? 0 : size / reached[k]));
    const error = Math.max(...errors) / (2 ** accuracy - 1);
    return [Number.isFinite(error + reached[1]) ? error : Number.POSITIVE_INFINITY, reached];
  };

  let failure: StepError | undefined;
  /** An iteration that fails counts as an infinite error. */
  const tolerantly: typeof attempt = (from, to, length) => {
    failure = undefined;
    try {
      return attempt(from, to, length);
    } catch (error) {
      if (!(error instanceof StepError)) throw error;
      failure = error;
      copy(before, memory);
      return [Number.POSITIVE_INFINITY, scale];
    }
  };

  const coarsest = coarsestLevel(system, end, control.longest);
  let [level, done, pairs, calm, forced] = [coarsest, 0, 0, 0, 0];
  // `owed` is the time at the end of a pair, while only the first half of it has been reported.
  let owed = 0;
  const counters = new Float64Array(8);
  const describe = (): Float64Array[] => {
    counters.set([level, done, pairs, calm, forced, owed, ...scale]);
    return [counters, ...after];
  };
  function* reportEnd(): Generator<State, void> {
    copy(after, memory);
    copy(after, before);
    const time = owed;
    owed = 0;
    if (time > 0) yield { time, values, velocity, acceleration };
  }
  if (keepInPlace(run.keeper, STEPS, describe)) {
    [level, done, pairs, calm, forced, owed] = counters;
    scale = [counters[6], counters[7]];
    yield* reportEnd();
  } else yield { time: 0, values, velocity, acceleration };
  while (done < 1) {
    const fraction = 2 ** -level;
    const [from, to] = [end * done, end * (done + fraction)];
    // Shares by length add up to one, and those by count to a logarithm. The latter let short steps pass a jump.
    const allowed = Math.max(ROUNDING, 0.25 * tolerance * (fraction + 1 / (pairs + 10)));
    const canRefine = level < FINEST_LEVEL;
    if (canRefine && !survey.resolves(from, to, allowed, tolerance)) {
      [level, calm] = [level + 1, 0];
      continue;
    }
    const [error, reached] = tolerantly(from, to, end * fraction);
    if (error > allowed && canRefine) {
      const halvings = Math.min(4, Math.ceil(Math.log2(error / allowed) / (accuracy + 1)));
      [level, calm] = [Math.min(FINEST_LEVEL, level + halvings), 0];
      continue;
    }
    if (failure)
      throw failure.amend({ hint: "No shorter step helps: the solution may blow up or cease to exist there." });
    if (error > allowed && (error === Number.POSITIVE_INFINITY || ++forced > MOST_FORCED_STEPS)) {
      throw new RunError(`no step meets the tolerance ${tolerance} at t = ${from}`, {
        hint: "The solution may blow up there. If not, take a larger tolerance, or the default scheme.",
      });
    }
    [scale, done, pairs, owed] = [reached, done + fraction, pairs + 1, to];
    calm = error * 2 ** (accuracy + 1) < 0.7 * allowed || error < ROUNDING / 10 ? calm + 1 : 0;
    if (calm >= 2 && level > coarsest && done % (2 * fraction) === 0) [level, calm] = [level - 1, 0];
    copy(halfway, memory);
    yield { time: (from + to) / 2, values, velocity, acceleration };
    yield* reportEnd();
  }
}
