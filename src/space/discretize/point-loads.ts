import { diracPoint, isDirac, regionOf } from "../../equation/symbols.js";
import { type Bindings, evaluate } from "../../expression/compile.js";
import { AXES, type Expression, substitute } from "../../expression/tree.js";
import { locate } from "../../geometry/locate.js";
import type { Mesh } from "../../geometry/mesh.js";
import { InputError } from "../../support/errors.js";
import { checkFinite } from "../coefficients.js";
import { type Space, VALUE } from "../space.js";

/** An expression with the coordinates and the regions of a point put in. */
export function atPoint(expression: Expression, mesh: Mesh, point: readonly number[]): Expression {
  const values: Record<string, number> = Object.fromEntries(point.map((value, axis) => [AXES[axis], value]));
  for (const name of expression.symbols) {
    const cells = mesh.regions.get(regionOf(name) ?? "");
    if (cells) values[name] = Number(cells.includes(locate(mesh, point).cell));
  }
  return substitute(expression, values);
}

export function requirePointLoads(space: Space, expressions: readonly Expression[]): void {
  if (space.takesPointLoads || !expressions.some(({ symbols }) => [...symbols].some(isDirac))) return;
  throw new InputError("this method cannot take dirac", { hint: "Take fe, or spread the load over a small area." });
}

/** Adds the loads of some dirac symbols, each with its factor. */
export function addPointLoads(
  load: Float64Array,
  space: Pick<Space, "pointRow" | "mesh">,
  factors: Iterable<[name: string, factor: Expression]>,
  bindings?: Bindings,
): void {
  for (const [name, factor] of factors) {
    const point = diracPoint(name);
    const { dofs, weights } = space.pointRow(point, VALUE);
    const strength = evaluate(atPoint(factor, space.mesh, point), bindings);
    checkFinite(Float64Array.of(strength), 1, () => point);
    for (const [k, dof] of dofs.entries()) load[dof] += strength * weights[k];
  }
}
