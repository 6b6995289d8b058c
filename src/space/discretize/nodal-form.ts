import { isSpatial } from "../../equation/symbols.js";
import { AXES, add, call, dependsOn, negate, ONE, symbol, ZERO } from "../../expression/tree.js";
import type { Model } from "../../model/model.js";
import type { NodalForm, NodalRead } from "../../model/nodal.js";
import { mapOperator } from "../../model/time-operator.js";
import { VALUE } from "../space.js";
import { type Entry, residualEntries, sortedForms, splitEntries } from "./forms.js";
import type { Setting } from "./setting.js";

const rowsSymbol = (field: number): string => `rows of field ${field}`;

/** Whether an entry needs nothing but the coordinates and the values at a node. */
function isNodal({ problem: { atoms } }: Setting, { test, facets, coefficient }: Entry): boolean {
  const reachesOut = (name: string): boolean => {
    const atom = atoms.get(name);
    return atom ? atom.kind !== "field" || atom.slot !== VALUE : isSpatial(name) && !AXES.some((axis) => axis === name);
  };
  return test === VALUE && !facets && !dependsOn(coefficient, reachesOut);
}

/** Gives each free unknown a number, from its field and its node. */
function byRow<List extends Float64Array | Int32Array>(
  { problem, layout }: Setting,
  list: List,
  value: (node: number, field: number) => number,
): List {
  for (const field of problem.equations.keys()) {
    const rows = layout.indicesOf(field);
    for (let node = 0; node < rows.length; node++) if (rows[node] < list.length) list[rows[node]] = value(node, field);
  }
  return list;
}

/** The nonlinear terms of a model by finite differences, with the load that does not split if that is nodal too. */
function nodalForm(setting: Setting, model: Model): NodalForm | undefined {
  const { problem, space, layout, bind } = setting;
  const { nonlinear, load } = sortedForms(residualEntries(setting), problem.atoms);
  const areNodal = (parts: readonly Entry[]): boolean => parts.every((part) => isNodal(setting, part));
  if (!areNodal(nonlinear)) return undefined;
  const unsplit = model.load.unsplit
    ? splitEntries(load).unsplit.map((entry) => ({ ...entry, coefficient: negate(entry.coefficient) }))
    : [];
  const hasLoad = areNodal(unsplit);
  const isAlone = problem.equations.length === 1;
  const formula = add(
    ...[...nonlinear, ...(hasLoad ? unsplit : [])].map(({ field, coefficient }) =>
      isAlone ? coefficient : call("if", symbol(rowsSymbol(field)), coefficient, ZERO),
    ),
  );

  const numbers = (value: (node: number, field: number) => number): Float64Array =>
    byRow(setting, new Float64Array(layout.freeCount), value);
  const arrays: Record<string, Float64Array> = {};
  const { rows: dimension, values: positions } = space.positions;
  for (const [axis, name] of AXES.entries())
    if (formula.symbols.has(name)) arrays[name] = numbers((node) => positions[node * dimension + axis]);
  for (const own of problem.equations.keys())
    if (formula.symbols.has(rowsSymbol(own))) arrays[rowsSymbol(own)] = numbers((_, field) => Number(field === own));
  const reads = [...formula.symbols].flatMap((name): NodalRead[] => {
    const atom = problem.atoms.get(name);
    if (atom?.kind !== "field") return [];
    const indices = layout.indicesOf(atom.field);
    const places = isAlone ? undefined : byRow(setting, new Int32Array(layout.freeCount), (node) => indices[node]);
    return [{ symbol: name, time: mapOperator(atom.time, bind), places }];
  });
  const volumes = space.load([{ entries: [{ slot: VALUE, coefficient: ONE }] }]);
  return {
    nonlinear: model.nonlinear,
    load: hasLoad ? model.load.unsplit : undefined,
    ...{ formula, reads, arrays },
    volumes: numbers((node) => volumes[node]),
  };
}

/** The model with its nodal form, which is worked out when it is first asked for. */
export function withNodalForm(setting: Setting, model: Model): Model {
  if (setting.problem.space.method !== "fd" || !(model.nonlinear || model.load.unsplit)) return model;
  let found: { form?: NodalForm } | undefined;
  return {
    ...model,
    nodalForm() {
      found ??= { form: nodalForm(setting, model) };
      return found.form;
    },
  };
}
