import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { checkCellCount } from "../geometry/limits.js";
import { requireMemory } from "../linalg/sparse/memory.js";
import { type Model, stateSize, timeOrder } from "../model/model.js";
import { discretize } from "../space/discretize/index.js";
import { spaceMethodNamed } from "../space/methods.js";
import { InputError } from "../support/errors.js";
import { MOST_STEPS } from "../time/grid.js";
import { type Revision, splitCells, splitSteps } from "./refinement.js";

export type Refinement = "space" | "time" | "both";

export interface Request {
  readonly refine?: Refinement;
  readonly levels: number;
  readonly stepFactor: number;
}

/** The problems of a study, from the given one on. */
export interface Ladder {
  readonly refined: Refinement;
  readonly revisions: readonly Revision[];
  /** True where the degree of one polynomial is raised, and no cell is halved. */
  readonly isSpectral: boolean;
  readonly warnings: readonly string[];
}

/** Their accuracy does not depend on the times that they are asked for. */
const WITHOUT_STEPS = ["convolution", "contour", "fourier"];
/** A run holds about this many copies of its matrices' values, and so many states, beside any factor. */
const [MATRIX_COPIES, STATES] = [4, 40];
const FEWER = "Take fewer levels, or start from a coarser problem.";

function whyNotInTime({ time }: Problem, model: Model): string | undefined {
  if (!time || timeOrder(model) === 0) return "the problem is steady";
  if (time.tolerance) return 'the run picks its own steps, by "tolerance"';
  return WITHOUT_STEPS.includes(time.scheme ?? "") ? `the scheme ${time.scheme} takes no steps` : undefined;
}

function withMoreSteps({ time, recipe }: Problem, factor: number): Revision {
  if (!time) return {};
  const { step: _, ...given } = recipe.definition.time as Record<string, unknown>;
  const steps = factor * (time.times.length - 1);
  if (steps > MOST_STEPS)
    throw new InputError(`a level would have ${steps} steps, and the limit is ${MOST_STEPS}`, { hint: FEWER });
  const finer = given.end === undefined ? { points: Array.from(splitSteps(time.times, factor)) } : { steps };
  return { time: { ...given, ...finer } };
}

/** How a level's space differs from the given one, and by about how much the unknowns along an axis grow. */
function spaceLevel(problem: Problem, level: number, isSpectral: boolean): { revision: Revision; growth: number } {
  if (!isSpectral) return { revision: splitCells(problem, level), growth: 2 ** level };
  // Equal increments lower a spectral error by equal factors. They are even, for solutions of one parity.
  const { degree } = problem.space.options;
  if (typeof degree === "number") {
    const higher = degree + 2 * level * Math.ceil(degree / 8);
    return { revision: { "space.degree": higher }, growth: higher / degree };
  }
  const cells = (problem.mesh?.gridLines ?? []).map(({ length }) => length - 1 + 2 * level);
  return { revision: { "domain.cells": cells, "domain.refine": null }, growth: cells[0] / (cells[0] - 2 * level) };
}

function requireRoom(problem: Problem, model: Model, level: number, isSpectral: boolean, parameters: Bindings): void {
  const { dimension = 1, cellCount = 0 } = problem.mesh ?? {};
  const last = spaceLevel(problem, level, isSpectral);
  const growth = last.growth ** dimension;
  const entries = [...model.terms, ...(model.memoryTerms ?? [])].reduce(
    (sum, term) => sum + term.matrix.values.length,
    0,
  );
  const bytes = 8 * growth * (MATRIX_COPIES * entries + STATES * stateSize(model));
  try {
    if (!isSpectral) checkCellCount(growth * cellCount, FEWER);
    requireMemory(`a model of about ${(growth * model.size).toPrecision(2)} unknowns`, bytes, undefined, FEWER);
    // A spectral method has limits of its own, and is quick to set up.
    if (isSpectral) discretize(problem.revised(last.revision), parameters);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`on level ${level + 1}, ${error.reason}`, { hint: FEWER, cause: error });
  }
}

/** Refuses what cannot be refined, and levels that cannot fit, before any is solved. */
export function ladderOf(problem: Problem, parameters: Bindings, { refine, levels, stepFactor }: Request): Ladder {
  const { model } = discretize(problem, parameters);
  const notInSpace = problem.mesh ? undefined : "the problem has no domain";
  const notInTime = whyNotInTime(problem, model);
  if (notInSpace && notInTime) throw new InputError(`there is nothing to refine: ${notInSpace}, and ${notInTime}`);
  const refined = refine ?? (notInSpace ? "time" : notInTime ? "space" : "both");
  const [inSpace, inTime] = [refined !== "time", refined !== "space"];
  if (inSpace && notInSpace)
    throw new InputError(`nothing can be refined in space: ${notInSpace}`, { hint: "Refine in time." });
  if (inTime && notInTime)
    throw new InputError(`nothing can be refined in time: ${notInTime}`, { hint: "Refine in space." });

  const isSpectral = inSpace && spaceMethodNamed(problem.space.method).defaultCells !== undefined;
  if (inSpace) requireRoom(problem, model, levels - 1, isSpectral, parameters);
  const revisions = Array.from({ length: levels }, (_, level) => ({
    ...(inSpace && spaceLevel(problem, level, isSpectral).revision),
    ...(inTime && withMoreSteps(problem, stepFactor ** level)),
  }));
  const isPartial = inSpace ? !inTime && problem.time && timeOrder(model) > 0 : !notInSpace;
  const warnings = isPartial
    ? [`Only ${refined} is refined, so the estimates leave out the error in ${inSpace ? "time" : "space"}.`]
    : [];
  return { refined, revisions, isSpectral, warnings };
}
