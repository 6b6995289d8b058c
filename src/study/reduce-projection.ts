import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { denseMatrix } from "../linalg/matrix.js";
import { dot } from "../linalg/vector.js";
import { type Model, timeOperatorsOf, timeOrder } from "../model/model.js";
import { bindParameters } from "../model/parameters.js";
import { Journal } from "../reduce/journal.js";
import { type Built, constantly, MOST_MODES, type ReduceOptions } from "../reduce/offline/reduction.js";
import { times as multiplied } from "../reduce/orthonormal-set.js";
import type { Stepping } from "../reduce/projection/data.js";
import { projection, projectionBody } from "../reduce/projection/family.js";
import { refuseGeneral } from "../reduce/projection/offline/galerkin.js";
import { basesOf } from "../reduce/projection/offline/level.js";
import { searchModel } from "../reduce/projection/offline/search.js";
import { centralDifferences, PORTABLE_SCHEMES } from "../reduce/projection/schemes.js";
import { SAMPLINGS, Sampler } from "../reduce/sampling.js";
import type { Discretization } from "../space/discretization.js";
import { discretize } from "../space/discretize/index.js";
import { InputError } from "../support/errors.js";
import { pacer } from "../support/progress.js";
import { isCentral } from "../time/explicit/scheme.js";
import { evenTimes, SMALLEST_TOLERANCE } from "../time/grid.js";
import { type Plan, planRun, planSolve } from "./plan.js";
import { runFull } from "./reduce-projection-runs.js";
import { subjectOf } from "./reduce-projection-subject.js";
import { targetOf } from "./reduce-projection-target.js";
import { twoGridTarget } from "./reduce-projection-two-grid.js";
import type { Reducer, Trial, Truth } from "./reducer.js";

const SEED = 0x5eed;
const MOST_CORNERS = 16;
/** For a model with memory that stands in for one without steps. */
const STAND_IN_STEPS = 2000;

/** Whether the projection has a use for this option of the method pod. */
export const isTaken = (key: string, { rank }: ReduceOptions): boolean =>
  key === "window" || (key === "rank" && typeof rank === "number");

/** The problem's own scheme if it is portable. One that is exact in time gives way to fine steps. */
function steppingOf(problem: Problem, model: Model, plan: Plan, tolerance: number): Stepping {
  const { times: steps, options, points } = plan;
  const accuracy = Math.max(1e-12, Math.min(1e-6, (0.02 * tolerance) / steps.length, 1e-3 * (plan.tolerance ?? 1)));
  const name = isCentral(plan.scheme) ? centralDifferences.name : plan.scheme.name;
  if (PORTABLE_SCHEMES.some((scheme) => scheme.name === name)) {
    const isOpen = timeOperatorsOf(model).some(
      ({ kernel }) => kernel?.kind === "caputo" && kernel.alpha.kind !== "constant",
    );
    const common = { steps, tolerance: plan.tolerance, isDense: points !== undefined, accuracy };
    if (isOpen && problem.time?.scheme === undefined) return { ...common, options: problem.time?.options ?? {} };
    return { ...common, scheme: name, options };
  }
  const end = steps[steps.length - 1];
  if (model.memoryTerms?.length) return { options: {}, steps: evenTimes(end, STAND_IN_STEPS), isDense: true, accuracy };
  const control = { tolerance: Math.max(SMALLEST_TOLERANCE, tolerance / 100), steps: evenTimes(end, 1) };
  return { scheme: timeOrder(model) === 1 ? "parabolic" : "jquad", options: {}, ...control, isDense: true, accuracy };
}

function samplesOf(
  { parameters }: Problem,
  options: ReduceOptions,
  isSingleState: boolean,
): { points: Bindings[]; fresh(round: number): Bindings[] } {
  const sampler = new Sampler(parameters, SEED);
  const { dimension } = sampler;
  const corners = sampler.corners();
  if (dimension === 0) return { points: corners, fresh: () => [] };
  const usual = (isSingleState ? 5 : 1) * (2 * dimension + 2);
  const stride = Math.ceil(corners.length / MOST_CORNERS) | 1;
  return {
    points: [
      ...corners.filter((_, k) => k % stride === 0),
      ...sampler.draw(options.sampling ?? SAMPLINGS[0], options.samples ?? usual),
    ],
    fresh(round) {
      const count = Math.ceil((usual * 1.4 ** round) / 2);
      return [...sampler.draw("latin-hypercube", count + 1), ...sampler.probes(count - 1)];
    },
  };
}

async function build(problem: Problem, discretization: Discretization, options: ReduceOptions): Promise<Built> {
  const { model } = discretization;
  if (model.size === 0)
    throw new InputError("every unknown is prescribed, so there is nothing to reduce", { hint: "Refine the mesh." });
  for (const measurement of model.outputs.measurements) refuseGeneral(measurement);
  const { tolerance = 1e-4, modes: cap = MOST_MODES, rank, window } = options;
  const typical = discretize(problem, bindParameters(problem.parameters)).model;
  const plan = (problem.time?.points ? planSolve : planRun)(problem, typical);
  const times = plan.points ?? plan.times;
  const stepping = steppingOf(problem, model, plan, tolerance);
  const pace = pacer(options);
  const pause = pacer({ signal: options.signal }).bind(undefined, { stage: "", done: 0 });
  await pace({ stage: "splitting the data", done: 0 });
  const picture = discretization.picture();
  const plain = targetOf(problem, discretization, plan, picture);
  const isTwoGrid = problem.nonlinear.method === "two-grid" && model.nonlinear;
  const target = isTwoGrid ? twoGridTarget(problem, discretization, plain, plan) : plain;
  const { subject, extras } = await subjectOf(problem, target, { ...options, tolerance }, { times: plan.times, pause });
  const { journal = new Journal() } = options;
  journal.watch(subject.library.fields.map(({ compressor }) => compressor.set));
  const { answering, richer, embedding, floors, bound, runs } = await searchModel({
    subject,
    stepping,
    times,
    tolerance,
    cap,
    rank: typeof rank === "number" ? rank : undefined,
    window,
    extras,
    ...samplesOf(problem, options, times.length === 1),
    solve: (parameters) =>
      journal.piece(["run", parameters], () =>
        subject.library.take(parameters, (see) => target.run(parameters, see, pause)),
      ),
    pace,
  });
  const modes = answering.model.size;
  const warnings = [...plan.warnings];
  if (!(bound <= tolerance)) {
    const isFixed = typeof rank === "number" || window !== undefined;
    const advice = isFixed
      ? "Leave out rank and window, and the basis will grow."
      : modes + target.fields.length > cap
        ? `The limit of ${cap} modes is too low.`
        : "Narrow the ranges, or take more samples.";
    warnings.push(
      `The tolerance ${tolerance} was not reached: the estimate is ${bound.toPrecision(3)} with ${modes} modes from ${runs} runs. ${advice}`,
    );
  }
  const { formulas } = model.outputs;
  const { whole } = basesOf(subject, answering.axes);
  return {
    unknowns: model.size,
    modes,
    certifyingModes: richer.model.size,
    tolerance,
    bound,
    certified: false,
    warnings,
    parameters: model.parameters,
    times,
    body: projectionBody({ times, stepping, formulas, answering: answering.model, richer, embedding, floors }),
    fields: options.fields === false ? undefined : constantly({ basis: target.shown?.(whole) ?? whole, picture }),
  };
}

async function truth({ problem, model, values, query, pause }: Trial): Promise<Truth> {
  const { times, stateAt } = model.fullRun(values, query);
  const gram = discretize(problem, values).l2Product();
  const normOf = (state: Float64Array): number =>
    Math.sqrt(Math.abs(dot(state, multiplied(gram, denseMatrix(state.length, 1, state)).values)));
  const stateErrors = new Float64Array(times.length);
  let norm = 0;
  const outputs = await runFull({
    problem,
    parameters: values,
    pause,
    see({ index = 0, values: state }) {
      const reduced = stateAt(index);
      if (reduced.length !== state.length) throw new InputError("the model's basis does not fit the problem's space");
      stateErrors[index] = normOf(reduced.map((entry, i) => entry - state[i]));
      norm = Math.max(norm, normOf(state));
    },
  });
  return { stateErrors, norm, outputs };
}

export const projectionReducer: Reducer = {
  family: projection,
  objection: (_problem, _model, { signals = [] }) =>
    signals.length > 0 ? "it knows only the signals that it was trained on, so queries cannot replace them" : undefined,
  build,
  truth,
};
