import type { Problem } from "../../equation/problem.js";
import type { Algebra } from "../../linalg/algebra.js";
import type { Model } from "../../model/model.js";
import type { NonlinearTerms } from "../../model/nonlinear.js";
import { discretize } from "../../space/discretize/index.js";
import type { Setting } from "../../space/discretize/setting.js";
import { ChronopdeError, InputError, RunError } from "../../support/errors.js";
import { denseOutput } from "../../time/dense-output.js";
import { isCentral } from "../../time/explicit/scheme.js";
import type { State } from "../../time/scheme.js";
import { System } from "../../time/system.js";
import type { Revision } from "../refinement.js";
import type { Journey, Route } from "../route.js";
import { withCycle } from "./cycle.js";
import { expanded, noting, type Readings } from "./expansion.js";
import { Transfer } from "./transfer.js";

/** No scheme that takes two grids is of higher order. */
const ORDER = 2;
/** The expansion itself errs by the square of the coarse error, which leaves no use for more digits. */
const TOLERANCE = 1e-8;
/** With fewer unknowns, or outside these ratios of the spacings, a factorisation is quicker than a cycle. */
const [FEWEST_FOR_CYCLE, LEAST_RATIO, GREATEST_RATIO] = [20_000, 1.9, 20];
/** The first root of a smoothing polynomial then lies where the coarse grid stops resolving. */
const DEGREE_PER_RATIO = 1.4;

function refuse(problem: Problem, reason: string, hint: string): never {
  throw new InputError(reason, { place: problem.placeOf("nonlinear"), hint });
}

export function coarseDomain(problem: Problem): Revision {
  const { coarse } = problem.nonlinear;
  const { mesh, scale } = problem.recipe.definition.domain as { mesh?: string; scale?: unknown };
  if (typeof coarse === "string") return { domain: { mesh: coarse, scale } };
  if (mesh !== undefined)
    refuse(problem, "two grids on a mesh file need a coarse mesh file", "Name it, as in coarse: coarse.msh.");
  if (coarse === undefined) refuse(problem, 'two grids need the key "coarse"', "Give its cells, as in coarse: 8.");
  return { "domain.cells": coarse, "domain.refine": null };
}

/** The fine grid's setting, provided that two grids can serve this run. */
function checked({ problem, discretization: { setting }, scheme, run }: Journey): Setting {
  const instead = "Take nonlinear.method: newton.";
  if (!problem.mesh) refuse(problem, "two grids need a domain", instead);
  if (!setting || problem.space.method === "chebyshev")
    refuse(problem, `two grids do not fit this equation with the method ${problem.space.method}`, instead);
  if (isCentral(scheme) || scheme.isStepless || ["heun", "imex-euler"].includes(scheme.name)) {
    refuse(
      problem,
      `two grids save the iterations of implicit steps, and do not fit the scheme ${scheme.name}`,
      "Leave the scheme out, or take nonlinear.method: newton.",
    );
  }
  if (run.tolerance) refuse(problem, "two grids need given steps", "Give a step in place of the time's tolerance.");
  if (problem.accelerate) refuse(problem, "two grids cannot be combined with accelerate", "Leave one of them out.");
  return setting;
}

/** Says that a failure comes from the coarse grid. */
function onCoarseGrid<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    if (!(cause instanceof ChronopdeError)) throw cause;
    const Kind = cause instanceof InputError ? InputError : RunError;
    throw new Kind(`on the coarse grid, ${cause.reason}`, { place: cause.place, hint: cause.hint, cause });
  }
}

function coarseModel(
  { problem, run }: Journey,
  fine: Setting,
  readings: Readings,
): { model: Model; transfer: Transfer } {
  const revision = coarseDomain(problem);
  return onCoarseGrid(() => {
    const { model, setting } = discretize(problem.revised(revision), run.parameters);
    const isSame = setting?.space.mesh.dimension === fine.space.mesh.dimension;
    if (!setting || !model.nonlinear || !isSame)
      refuse(problem, "the equation is not that of the fine one", "Give both meshes the same dimension and regions.");
    if (setting.space.size >= fine.space.size)
      run.log?.warn("The coarse grid has no fewer nodes than the fine one, so two grids save nothing.");
    return { model: { ...model, nonlinear: noting(model.nonlinear, readings) }, transfer: new Transfer(setting, fine) };
  });
}

/** One large system is not worth a factorisation, whereas steps in time share theirs. */
function fineAlgebra(
  { problem, discretization: { model }, run }: Journey,
  transfer: Transfer,
  tolerance: number,
): Algebra {
  const dimension = problem.mesh?.dimension ?? 0;
  const isOpen = (run.solver?.method ?? "auto") === "auto";
  const basis = isOpen && !problem.time && dimension > 1 && model.size >= FEWEST_FOR_CYCLE && transfer.basis();
  if (!basis) return model.algebra;
  const ratio = (basis.rows / basis.columns) ** (1 / dimension);
  if (ratio < LEAST_RATIO || ratio > GREATEST_RATIO) return model.algebra;
  return withCycle(model.algebra, { basis, degree: Math.ceil(DEGREE_PER_RATIO * ratio) }, tolerance);
}

/** The coarse run keeps one step ahead of the fine one. Nothing flows back to it. */
function* steps(journey: Journey, terms: NonlinearTerms): Generator<State, void> {
  const { problem, discretization, scheme } = journey;
  const settings = { ...problem.nonlinear, tolerance: problem.nonlinear.tolerance ?? TOLERANCE };
  const run = { ...journey.run, points: undefined, nonlinear: settings };
  const readings: Readings = new Map();
  const { model, transfer } = coarseModel(journey, checked(journey), readings);
  const correction = problem.nonlinear.correction === "frozen" ? "frozen" : "newton";
  const nonlinear = expanded(terms, discretization.model, correction, readings, (state) => transfer.apply(state));
  const coarse = scheme.states(model, { ...run, log: undefined });
  const algebra = fineAlgebra(journey, transfer, Number(settings.tolerance));
  const fine = scheme.states({ ...discretization.model, algebra, nonlinear }, run);
  try {
    while (!onCoarseGrid(() => coarse.next()).done) {
      const next = fine.next();
      if (next.done) return;
      readings.clear();
      yield next.value;
    }
  } finally {
    coarse.return();
    fine.return();
    transfer.dispose();
  }
}

/** Solves the nonlinear equations on a coarse grid, and on the fine one their expansion about that (Xu, 1996). */
export const twoGrid: Route = (journey) => {
  const { problem, discretization, run } = journey;
  const { model } = discretization;
  const { method, coarse } = problem.nonlinear;
  if (method !== "two-grid" || !model.nonlinear) {
    if (method === "two-grid") run.log?.warn("The equation is linear, so it is solved on the fine grid alone.");
    else if (coarse !== undefined) run.log?.warn("The option coarse has no effect without the method two-grid.");
    return undefined;
  }
  const states = steps(journey, model.nonlinear);
  return run.points ? denseOutput(new System(model, run), states, run.points, ORDER) : states;
};
