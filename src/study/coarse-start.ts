import type { Problem } from "../equation/problem.js";
import { ONE } from "../expression/tree.js";
import { fromColumns } from "../linalg/matrix.js";
import { isFlow, type Model } from "../model/model.js";
import type { Discretization } from "../space/discretization.js";
import { discretize } from "../space/discretize/index.js";
import { ChronopdeError } from "../support/errors.js";
import type { Run } from "../time/scheme.js";
import { steady } from "../time/steady.js";
import type { Revision } from "./refinement.js";
import type { Route } from "./route.js";
import { Transfer } from "./two-grid/transfer.js";

/** On fewer nodes a solve is quick, and a coarser grid would say too little. */
const FEWEST_NODES = 600;
/** Far below the difference between two grids. */
const GUESS_TOLERANCE = 1e-2;

/** Doubles the width of the cells, where the problem says how they were made. */
function joinCells({ recipe }: Problem): Revision | undefined {
  const { cells, refine = 0 } = recipe.definition.domain as { cells?: unknown; refine?: unknown };
  if (typeof refine === "number" && refine > 0) return { "domain.refine": refine - 1 };
  const halved = (count: unknown): unknown => (Array.isArray(count) ? count.map(halved) : `ceil((${count})/2)`);
  return cells === undefined || refine !== 0 ? undefined : { "domain.cells": halved(cells) };
}

/** The model, starting from the solution on a coarser mesh if there is one. */
function withCoarseGuess(problem: Problem, { model, setting }: Discretization, run: Run): Model {
  const revision = joinCells(problem);
  if (!setting || !revision || setting.space.size < FEWEST_NODES) return model;
  try {
    const coarser = problem.revised({ ...revision, outputs: null });
    const coarse = discretize(coarser, run.parameters);
    if (!coarse.setting || coarse.model.size >= model.size) return model;
    const rough = { ...run, log: undefined, nonlinear: { ...run.nonlinear, tolerance: GUESS_TOLERANCE } };
    const [{ values }] = steady.states(withCoarseGuess(coarser, coarse, rough), rough);
    const transfer = new Transfer(coarse.setting, setting);
    const guess = transfer.apply(values).subarray(0, model.size);
    transfer.dispose();
    return { ...model, initial: [{ amplitudes: [ONE], shapes: fromColumns(model.size, [guess]) }] };
  } catch (error) {
    // The coarse mesh may miss a side, or be too coarse to have a solution. The fine one then finds its own way.
    if (error instanceof ChronopdeError) return model;
    throw error;
  }
}

/** A steady flow needs continuation, which costs little on a coarse mesh. Each finer one then takes a few iterations. */
export const coarseStart: Route = ({ problem, discretization, run }) => {
  const { model } = discretization;
  if (problem.time || !model.nonlinear || !isFlow(model)) return undefined;
  return steady.states(withCoarseGuess(problem, discretization, run), run);
};
