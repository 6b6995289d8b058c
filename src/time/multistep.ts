import type { Combination, Recurrence } from "../linalg/algebra.js";
import { lagrangeWeights } from "../model/lagrange.js";
import type { Model } from "../model/model.js";
import type { NonlinearTerms } from "../model/nonlinear.js";
import { isZeroSource, signalsAt, sourceAdder, zeroSource } from "../model/source.js";
import { keepInPlace, STEPS } from "../support/keeper.js";
import { type Definition, defineScheme } from "./define.js";
import { isEven } from "./grid.js";
import { OneLegSolver } from "./nonlinear/multistep.js";
import { MULTISTEP_RULES } from "./rules.js";
import type { MultistepRule, Run, Scheme, State, Stencil } from "./scheme.js";
import { SolverCache } from "./solver-cache.js";
import { blowUp, type Stepper } from "./stepper.js";
import { addScaled, type System, solverOptions } from "./system.js";
import { combination, initialState, isTimeInvariant, termsAt, type WeightedTerm } from "./terms.js";

/** The states of the last few times, the one being computed first. */
type Levels = Float64Array[];

interface Stepping {
  /** Computes the free unknowns of levels[0], and tells whether they are finite. `times` are those of the levels. */
  step(stencil: Stencil, levels: Levels, times: readonly number[]): boolean;
  dispose(): void;
}

const AT_THE_END = [1];

/** The weights of the levels in a term. */
function weightsOf({ time, isConstraint }: WeightedTerm, { value, rate }: Stencil): readonly number[] {
  return isConstraint ? AT_THE_END : time.order === 0 ? value : rate;
}

/** The terms' share in the level that is being computed. */
function leftSide(terms: readonly WeightedTerm[], { value, rate }: Stencil): Combination {
  const [constraints, others] = [terms.filter((term) => term.isConstraint), terms.filter((term) => !term.isConstraint)];
  return [...combination(others, [value[0], rate[0]]), ...combination(constraints, AT_THE_END)];
}

/** Subtracts from `target` what the known values contribute to a step: the earlier states, or the prescribed values. */
function knownPartSubtracter(model: Model, block: "matrix" | "coupling") {
  const [offset, length, firstLevel] =
    block === "matrix" ? [0, model.size, 1] : [model.size, model.prescribed.shapes.rows, 0];
  let known: Float64Array | undefined;
  return (terms: readonly WeightedTerm[], stencil: Stencil, levels: Levels, target: Float64Array): void => {
    known ??= new Float64Array(length);
    for (const weights of new Set(terms.map((term) => weightsOf(term, stencil)))) {
      if (weights.slice(firstLevel).every((weight) => weight === 0)) continue;
      known.fill(0);
      for (let k = firstLevel; k < weights.length; k++) {
        const [weight, level] = [weights[k], levels[k]];
        for (let i = 0; i < length; i++) known[i] += weight * level[offset + i];
      }
      for (const term of terms)
        if (weightsOf(term, stencil) === weights) model.algebra.multiply(term[block], known, target, -term.weight, 1);
    }
  };
}

function rightSideWriter(model: Model, run: Run) {
  const addLoad = sourceAdder(model.load, run.parameters);
  const subtracters = [knownPartSubtracter(model, "matrix"), knownPartSubtracter(model, "coupling")];
  return (terms: readonly WeightedTerm[], stencil: Stencil, levels: Levels, target: Float64Array): void => {
    addLoad(stencil.at, target.fill(0));
    for (const subtract of subtracters) subtract(terms, stencil, levels, target);
  };
}

function nonlinearStepping(model: Model, run: Run, nonlinear: NonlinearTerms): Stepping {
  const solver = new OneLegSolver({ ...model, nonlinear }, run);
  const weighted = termsAt(model, run.parameters);
  const writeRightSide = rightSideWriter(model, run);
  const right = new Float64Array(model.size);
  return {
    step(stencil, levels, [time, ...earlier]) {
      const terms = weighted(stencil.at);
      writeRightSide(terms, stencil, levels, right);
      const guess = earlier.length > 1 ? lagrangeWeights(earlier, time, 0) : undefined;
      solver.step(stencil, levels, leftSide(terms, stencil), right, time, guess);
      return true;
    },
    dispose: () => solver.dispose(),
  };
}

/** For matrices that change from step to step. */
function varyingStepping(model: Model, run: Run): Stepping {
  if (model.nonlinear) return nonlinearStepping(model, run, model.nonlinear);
  const solvers = new SolverCache(model.algebra, solverOptions(model, run));
  const weighted = termsAt(model, run.parameters);
  const writeRightSide = rightSideWriter(model, run);
  return {
    step(stencil, levels) {
      const terms = weighted(stencil.at);
      const next = levels[0].subarray(0, model.size);
      writeRightSide(terms, stencil, levels, next);
      const solver = solvers.solverFor(leftSide(terms, stencil));
      run.log?.solver(solver.method);
      solver.solve(next);
      return next.every(Number.isFinite);
    },
    dispose: () => solvers.dispose(),
  };
}

/** For one matrix throughout: a fused recurrence with the `regular` stencil. */
function constantStepping(model: Model, run: Run, regular: Stencil): Stepping {
  const terms = termsAt(model, run.parameters)(0);
  const amplitudesAt = signalsAt(model.load.amplitudes, run.parameters);
  const addUnsplitLoad = sourceAdder({ ...zeroSource(model.size), unsplit: model.load.unsplit }, run.parameters);
  const subtractPrescribed = knownPartSubtracter(model, "coupling");
  const hasExtraLoad = model.load.unsplit !== undefined || !isZeroSource(model.prescribed);
  const extraLoad = new Float64Array(model.size);
  const right = regular.rate.slice(1).map((rate, k) => combination(terms, [-regular.value[k + 1], -rate]));
  const recurrence: Recurrence = model.algebra.recurrence(
    { left: combination(terms, [regular.value[0], regular.rate[0]]), right, loads: model.load.shapes },
    solverOptions(model, run),
  );
  run.log?.solver(recurrence.method);
  let isRunning = false;

  /** A starting step has a multiple of the same matrix, so the recurrence solves it from rest. */
  const startingStep = (stencil: Stencil, levels: Levels): boolean => {
    recurrence.start(right.map(() => extraLoad.fill(0)));
    rightSideWriter(model, run)(terms, stencil, levels, extraLoad);
    const scale = regular.rate[0] / stencil.rate[0];
    for (let i = 0; i < model.size; i++) extraLoad[i] *= scale;
    return recurrence.advance(new Float64Array(model.load.amplitudes.length), levels[0], extraLoad);
  };

  return {
    step(stencil, levels) {
      if (stencil.rate.length < regular.rate.length) return startingStep(stencil, levels);
      if (!isRunning) recurrence.start(right.map((_, k) => levels[k + 1].subarray(0, model.size)));
      isRunning = true;
      if (!hasExtraLoad) return recurrence.advance(amplitudesAt(stencil.at), levels[0]);
      addUnsplitLoad(stencil.at, extraLoad.fill(0));
      subtractPrescribed(terms, stencil, levels, extraLoad);
      return recurrence.advance(amplitudesAt(stencil.at), levels[0], extraLoad);
    },
    dispose: () => recurrence.dispose(),
  };
}

const MOST_LEVELS = 3;

function* march(model: Model, run: Run, rule: MultistepRule): Generator<State, void> {
  const { times } = run;
  const first = initialState(model, run.parameters);
  const levels: Levels = [first, ...Array.from({ length: MOST_LEVELS - 1 }, () => new Float64Array(first.length))];
  const taken = new Float64Array(1);
  if (!keepInPlace(run.keeper, STEPS, () => [taken, ...levels])) yield { time: times[0], values: first };
  if (times.length < 2) return;

  const addPrescribed = sourceAdder(model.prescribed, run.parameters);
  const isPlain = !model.nonlinear && !model.terms.some((term) => term.isConstraint);
  const isConstant = isPlain && isTimeInvariant(model) && isEven(times);
  const stepping = isConstant
    ? constantStepping(model, run, rule(times, times.length - 2))
    : varyingStepping(model, run);
  try {
    for (let n = taken[0]; n + 1 < times.length; n++) {
      levels.unshift(...levels.splice(-1));
      addPrescribed(times[n + 1], levels[0].subarray(model.size).fill(0));
      const latest = n === 0 ? [times[1], times[0]] : [times[n + 1], times[n], times[n - 1]];
      if (!stepping.step(rule(times, n), levels, latest)) throw blowUp(times[n + 1]);
      taken[0] = n + 1;
      yield { time: times[n + 1], values: levels[0] };
    }
  } finally {
    stepping.dispose();
  }
}

/** Enough to look back by a step four times as long as the last ones. */
const KEPT_STATES = 5;

/**
 * For step control. The level before the last is interpolated to lie one step back, so that each step length has one
 * matrix, whatever came before.
 */
function evenStencilStepper(system: System, rule: MultistepRule): Stepper {
  const stepping = varyingStepping(system.model, system.run);
  const history = Array.from({ length: KEPT_STATES }, () => system.initial(0));
  const times = new Float64Array(KEPT_STATES).fill(Number.NaN).fill(0, 0, 1);
  const [next, earlier] = [system.newState(), system.newState()];
  return {
    state: { values: history[0] },
    memory: [...history, times],
    advance(from, to, step) {
      const known = Array.from(times).filter(Number.isFinite);
      const hasPast = known.length >= 3;
      const stencil = rule(Float64Array.of(0, step, 2 * step), hasPast ? 1 : 0);
      if (stencil.rate.length > 2) {
        const nearest = known.findIndex((time) => time <= from - step);
        const nodes = known.slice(0, nearest < 0 ? undefined : Math.max(3, nearest + 1));
        earlier.fill(0);
        for (const [k, weight] of lagrangeWeights(nodes, from - step, 0).entries())
          addScaled(earlier, weight, history[k]);
      }
      system.prescribe(to, 0, next);
      const at = Math.min(to, from + (stencil.at - (hasPast ? step : 0)));
      const latest = stencil.rate.length > 2 ? [to, from, from - step] : [to, from];
      stepping.step({ ...stencil, at }, [next, history[0], earlier], latest);
      for (let k = KEPT_STATES - 1; k >= 0; k--) history[k].set(history[k - 1] ?? next);
      times.copyWithin(1, 0)[0] = to;
    },
    dispose: () => stepping.dispose(),
  };
}

/** The scheme for first-order models that the stencils of this name define. */
export function multistepScheme(traits: Pick<Definition, "name" | "options" | "accuracy" | "limit">): Scheme {
  const rule = MULTISTEP_RULES.get(traits.name);
  if (!rule) throw new Error(`the scheme ${traits.name} has no stencils`);
  return defineScheme({
    ...traits,
    equationOrder: 1,
    takes: ["nonlinear"],
    stepper: (system) => evenStencilStepper(system, rule(system.run.options)),
    march: (model, run) => march(model, run, rule(run.options)),
  });
}
