import { NORMALS } from "../../../equation/symbols.js";
import { AXES, add, type Expression, isZero } from "../../../expression/tree.js";
import { formatPoint } from "../../../geometry/extent.js";
import { InputError, withPlace } from "../../../support/errors.js";
import { regionsIn, symbolsIn } from "../../coefficients.js";
import { renumbering, type Stations } from "../../stations.js";
import { type Entry, nonlinearRefusal } from "../forms.js";
import { groupBy, type Setting } from "../setting.js";
import { atomsIn } from "./inputs.js";
import type { Part } from "./part.js";

function geometryOf(stations: Stations, expressions: readonly Expression[]): Part["known"] {
  const symbols = symbolsIn(expressions);
  const known: Record<string, Float64Array> = {};
  for (const [axis, name] of AXES.entries()) {
    if (symbols.has(name)) known[name] = stations.coordinate(axis);
    if (!symbols.has(NORMALS[axis])) continue;
    if (!stations.normal)
      throw new InputError("the normal has no value inside the domain", { hint: "Use it on a side only." });
    known[NORMALS[axis]] = stations.normal(axis);
  }
  return known;
}

function partOn({ problem, space, layout }: Setting, stations: Stations, entries: readonly Entry[]): Part {
  const inState = problem.equations.map((_, field) => renumbering(layout.indicesOf(field)));
  const taken = entries.filter(({ test }) => stations.tests.includes(test));
  const outputs = groupBy(taken, ({ field, test }) => `${field} ${test}`).flatMap((group) => {
    const [{ field, test, place }] = group;
    const expression = stations.specialize(add(...group.map(({ coefficient }) => coefficient)));
    return isZero(expression) ? [] : [{ expression, field, place, taps: inState[field](stations.test(test)) }];
  });
  const expressions = outputs.map(({ expression }) => expression);
  const axes = [...AXES.keys()].slice(0, space.mesh.dimension);
  return {
    pointsPerCell: stations.pointsPerCell,
    measure: stations.measure,
    inputs: atomsIn(expressions, problem.atoms).map(({ symbol, atom }) => ({
      symbol,
      atom,
      taps: inState[atom.field](stations.trial(atom.slot)),
    })),
    outputs,
    known: geometryOf(stations, expressions),
    describe: (point) => `at the point ${formatPoint(axes.map((axis) => stations.coordinate(axis)[point]))}`,
  };
}

/** Entries of the weak form, at the points where the space takes them. */
export function partsOf(setting: Setting, entries: readonly Entry[]): Part[] {
  const { space } = setting;
  return groupBy(entries, ({ facets }) => facets).flatMap((group) =>
    withPlace(group[0].place, () => {
      if (!space.stations) throw nonlinearRefusal(group[0]);
      const tests = [...new Set(group.map(({ test }) => test))];
      return space
        .stations({ facets: group[0].facets }, tests, regionsIn(group.map(({ coefficient }) => coefficient)))
        .map((stations) => partOn(setting, stations, group))
        .filter(({ outputs }) => outputs.length > 0);
    }),
  );
}
