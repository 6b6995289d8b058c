import { SUPPORTS } from "../../equation/conditions.js";
import type { Problem } from "../../equation/problem.js";
import { isBilaplacian } from "../../equation/weak-form.js";
import type { Bindings } from "../../expression/compile.js";
import { ONE, substitute } from "../../expression/tree.js";
import { unionOfFacets } from "../../geometry/facets.js";
import type { Mesh } from "../../geometry/mesh.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import type { Model } from "../../model/model.js";
import { withPlace } from "../../support/errors.js";
import type { Discretization, Picture } from "../discretization.js";
import { checkFlow } from "../flow/checks.js";
import { flowTerms, isEnclosed } from "../flow/index.js";
import { type Flow, recognizeFlow } from "../flow/recognize.js";
import { inTractionForm } from "../flow/traction.js";
import { requireFeature, spaceMethodNamed } from "../methods.js";
import { lockingWarnings } from "../mixed/mini/lame.js";
import { nonlocalsIn, withNonlocals } from "../nonlocal/index.js";
import { type Space, VALUE } from "../space.js";
import { derivedFields } from "./derived-fields.js";
import { errorMeter } from "./errors.js";
import { residualEntries, sortedForms } from "./forms.js";
import { historySource, requireHistory, withHistory } from "./history.js";
import { initialSources } from "./initial.js";
import { StateLayout } from "./layout.js";
import { discretizeMatrices } from "./matrices/index.js";
import { withNodalForm } from "./nodal-form.js";
import { nonlinearTerms } from "./nonlinear/index.js";
import { lowerOutputs } from "./outputs.js";
import type { Setting } from "./setting.js";
import { loadSource, prescribedSource } from "./sources.js";
import { assembleTerms } from "./terms.js";

function buildSpace(problem: Problem, mesh: Mesh): Space {
  const { space, equations, conditions, atoms, time } = problem;
  const method = spaceMethodNamed(space.method);
  for (const { operator } of nonlocalsIn(problem)) requireFeature(method, operator.kind);
  if (mesh.periodicAxes?.length) requireFeature(method, "periodic");
  if (!equations.some(({ slots }) => atoms.occurIn(slots[0], isBilaplacian))) return method.build(mesh, space.options);
  requireFeature(method, "bilap");
  const [simplySupported, clamped] = SUPPORTS.map((kind) =>
    unionOfFacets(conditions.filter(({ support }) => support === kind).map(({ facets }) => facets)),
  );
  return method.build(mesh, space.options, { clamped, simplySupported }, time);
}

function settingOf(given: Problem, mesh: Mesh, parameters: Bindings, flow?: Flow): Setting {
  const local = withPlace(given.placeOf("space"), () => buildSpace(given, mesh));
  const { problem, space } = withNonlocals(given, local, parameters);
  const prescribed = problem.equations.map((_, field) =>
    problem.conditions
      .filter((condition) => condition.kind === "value" && condition.field === field)
      .map(({ facets }) => space.dofsOn({ facets })),
  );
  return {
    problem,
    space,
    layout: new StateLayout(space.size, prescribed, flow && isEnclosed(problem, space, flow) ? 1 : 0),
    bind: (expression) => substitute(expression, parameters),
  };
}

function pictureOf({ problem, space, layout }: Setting): Picture {
  const { mesh, rows } = space.picture();
  const fields = problem.unknowns.map(({ name, isVector, fields }) => ({
    name,
    isVector,
    components: fields.map((field) => layout.stateRows(field, rows)),
  }));
  return { mesh, fields };
}

/**
 * The problem on its space. Parameters that are given values are put into the coefficients, which leaves the fewest
 * matrices and lets any dependence on them pass. The others stay in the terms' weights.
 */
export function discretize(problem: Problem, parameters: Bindings = {}): Discretization {
  const { mesh, arrays } = problem;
  if (arrays) return discretizeMatrices(problem, arrays, parameters);
  if (!mesh) throw new Error("a problem has either a mesh or arrays");
  const method = spaceMethodNamed(problem.space.method);
  const flow = problem.space.method === "mini" ? undefined : recognizeFlow(problem);
  if (flow) checkFlow(problem, flow);
  const setting = settingOf(flow ? inTractionForm(problem, flow) : problem, mesh, parameters, flow);
  const derived = { derivedFields: derivedFields(setting) };
  if (method.discretize) return requireHistory(problem, { ...derived, ...method.discretize(setting) });
  const { space, layout } = setting;
  const { operator, load, nonlinear } = sortedForms(residualEntries(setting), problem.atoms);
  const model: Model = {
    algebra: nativeAlgebra,
    parameters: problem.parameters,
    size: layout.freeCount,
    outputs: lowerOutputs(setting),
    ...(flow ? flowTerms(setting, flow, operator, parameters) : assembleTerms(setting, operator)),
    ...(nonlinear.length > 0 && { nonlinear: nonlinearTerms(setting, nonlinear) }),
    load: loadSource(setting, load),
    prescribed: prescribedSource(setting),
    initial: initialSources(setting, operator),
    positions: layout.freePositions(space.positions),
  };
  return {
    model: withNodalForm(
      setting,
      withHistory(problem, model, () => historySource(setting)),
    ),
    ...derived,
    setting,
    warnings: [...space.warnings, ...(flow ? [] : lockingWarnings(setting))],
    l2Product() {
      const matrix = space.product([{ entries: [{ test: VALUE, trial: VALUE, coefficient: ONE }] }]);
      return layout.stateMatrix(problem.equations.map((_, field) => ({ row: field, column: field, matrix })));
    },
    picture: () => pictureOf(setting),
    derivedFields: derivedFields(setting),
    errors: problem.exact.size > 0 ? errorMeter(setting) : undefined,
  };
}
