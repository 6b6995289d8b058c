import type { Atoms } from "../../../equation/atoms.js";
import { memoriesIn } from "../../../equation/memory.js";
import type { Problem } from "../../../equation/problem.js";
import { isSpatial } from "../../../equation/symbols.js";
import { derivative } from "../../../expression/derivative.js";
import { add, call, dependsOn, type Expression, scale, ZERO } from "../../../expression/tree.js";
import type { TimeOperator } from "../../../model/time-operator.js";
import type { Setting } from "../../discretize/setting.js";
import { inTime } from "../extended.js";

export const slopeIn = (expression: Expression, atom: Expression): Expression =>
  atom.kind === "symbol" ? derivative(expression, atom.name) : ZERO;

export function divergenceOf(atoms: Atoms, fields: readonly number[], order = 0): Expression {
  return add(...fields.map((field, axis) => atoms.field(field, axis + 1, inTime(order))));
}

/** Lamé's constants of a vector unknown, read from its stress, or the like for the stress of a time derivative. */
export function lameConstants(
  { equations }: Problem,
  atoms: Atoms,
  [x, y]: readonly number[],
  time: number | TimeOperator = 0,
): { lambda: Expression; mu: Expression } {
  const { slots } = equations[x];
  const operator = typeof time === "number" ? inTime(time) : time;
  return {
    lambda: slopeIn(slots[1], atoms.field(y, 2, operator)),
    mu: slopeIn(slots[2], atoms.field(x, 2, operator)),
  };
}

/** λ / μ at a Poisson's ratio of 0.49, less a little for rounding. */
const NEARLY_INCOMPRESSIBLE = 48.9;

/** Whether a vector unknown's material is so anywhere, as far as can be told without the parameters and the time. */
export function isNearlyIncompressible(
  { problem, space, bind }: Setting,
  fields: readonly number[],
  time?: TimeOperator,
): boolean {
  const { lambda, mu } = lameConstants(problem, problem.atoms, fields, time);
  const test = bind(call("less", scale(NEARLY_INCOMPRESSIBLE, call("abs", mu)), lambda));
  if (test.kind === "constant") return test.value === 1;
  return !dependsOn(test, (name) => !isSpatial(name)) && space.nodes().tabulate(test).includes(1);
}

/** A stress with a memory has no pressure of its own. */
export function memoryLockingWarnings(setting: Setting): string[] {
  const { equations, atoms, unknowns } = setting.problem;
  const operators = memoriesIn(equations[0].slots, atoms);
  if (!operators.some((time) => isNearlyIncompressible(setting, unknowns[0].fields, time))) return [];
  return [
    "A nearly incompressible stress inside caputo, maxwell or delay locks under mini too. " +
      "Keep the large λ in the elastic stress, or take fe of degree 2.",
  ];
}

/** For linear elements in the displacement alone. */
export function lockingWarnings(setting: Setting): string[] {
  const { space, unknowns } = setting.problem;
  if (space.options.degree !== 1) return [];
  return unknowns
    .filter(({ fields }) => fields.length > 1 && isNearlyIncompressible(setting, fields))
    .map(
      ({ name }) =>
        `Poisson's ratio reaches 0.49, where elements of degree 1 lock: ${name} may come out far too small. ` +
        "The method mini, on triangles or tetrahedra, does not lock.",
    );
}
