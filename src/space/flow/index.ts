import type { Problem } from "../../equation/problem.js";
import { samplingBindings } from "../../equation/signs.js";
import type { Bindings } from "../../expression/compile.js";
import { constant, ONE } from "../../expression/tree.js";
import { differenceOfFacets } from "../../geometry/facets.js";
import { fromColumns } from "../../linalg/matrix.js";
import { toSparse } from "../../linalg/sparse/build.js";
import { sparseTranspose } from "../../linalg/sparse/matrix.js";
import type { Model, Term } from "../../model/model.js";
import { bindParameters } from "../../model/parameters.js";
import { IDENTITY } from "../../model/time-operator.js";
import { InputError } from "../../support/errors.js";
import { testedWith } from "../delegate.js";
import type { OperatorEntry } from "../discretize/forms.js";
import type { Block } from "../discretize/layout.js";
import type { Setting } from "../discretize/setting.js";
import { assembleTerms } from "../discretize/terms.js";
import type { Space } from "../space.js";
import { checkBalance } from "./checks.js";
import { type Flow, heldFacets, holds } from "./recognize.js";
import { fluctuationMatrix, stabilizationWeight } from "./stabilization.js";

/** Of the force with which a constant pressure pushes on a node of the boundary, this share is rounding. */
const ROUNDING = 1e-8;

/** Whether the pressure is free up to a constant, which is so if a constant one pushes on no free velocity. */
export function isEnclosed(problem: Problem, space: Space, { pressure, velocity }: Flow): boolean {
  const sources = [...problem.conditions.map(({ expression }) => expression), problem.equations[pressure].slots[0]];
  if (holds(problem, sources, ({ field }) => field === pressure)) return false;
  const held = velocity.map((field) => heldFacets(problem, field));
  if (held.every((facets) => differenceOfFacets(space.mesh.boundary, facets).cells.length === 0)) return true;
  const smallest = testedWith(space, ONE).map((volume) => ROUNDING * volume ** (1 - 1 / velocity.length));
  return held.every((facets, axis) => {
    const force = space.load([{ entries: [{ slot: axis + 1, coefficient: ONE }] }]);
    for (const dof of space.dofsOn({ facets })) force[dof] = 0;
    return force.every((value, dof) => Math.abs(value) <= smallest[dof]);
  });
}

/**
 * A multiplier holds the pressure's mean at zero. It also spreads over the domain what little the interpolated sides
 * let in, which pinning one node would turn into a sink there.
 */
function meanBlocks({ problem, space }: Setting, pressure: number): Block[] {
  const volumes = toSparse(fromColumns(space.size, [testedWith(space, ONE)]));
  const multiplier = problem.equations.length;
  return [
    { row: pressure, column: multiplier, matrix: volumes },
    { row: multiplier, column: pressure, matrix: sparseTranspose(volumes) },
  ];
}

/** The linear terms of a flow. Those of the pressure and of continuity hold at the end of each step. */
export function flowTerms(
  setting: Setting,
  flow: Flow,
  operator: readonly OperatorEntry[],
  given: Bindings,
): Pick<Model, "terms" | "unsplitTerms"> {
  const { problem, space, layout } = setting;
  const { pressure } = flow;
  const parameters = bindParameters(problem.parameters, given);
  const bindings = samplingBindings(parameters, problem.time?.times);
  const weight = stabilizationWeight(setting, flow, { mesh: space.mesh, atoms: problem.atoms, bindings });
  if (!Number.isFinite(weight) || weight === 0) {
    throw new InputError("the equations give no scale for the stabilisation of the pressure", {
      place: problem.placeOf("equation"),
      hint: "Look for a viscosity, or a factor of the pressure, that is zero or not finite. Or give space.stabilization.",
    });
  }
  const blocks: Block[] = [{ row: pressure, column: pressure, matrix: fluctuationMatrix(space) }];
  if (layout.multiplierCount > 0) {
    checkBalance(setting, flow, parameters);
    blocks.push(...meanBlocks(setting, pressure));
  }
  const penalty: Term = { time: IDENTITY, weight: constant(weight), ...layout.operatorBlocks(blocks) };
  const constrains = ({ field, trial }: OperatorEntry): boolean =>
    trial.time.order === 0 && (field === pressure || trial.field === pressure);
  const [constraints, others] = [true, false].map((wanted) =>
    assembleTerms(
      setting,
      operator.filter((entry) => constrains(entry) === wanted),
    ),
  );
  const marked = <Kind>(term: Kind): Kind => ({ ...term, isConstraint: true });
  return {
    terms: [...others.terms, ...[...constraints.terms, penalty].map(marked)],
    unsplitTerms: [...others.unsplitTerms, ...constraints.unsplitTerms.map(marked)],
  };
}
