import type { Bindings } from "../expression/compile.js";
import { isZero } from "../expression/tree.js";
import { bindParameters } from "../model/parameters.js";
import type { Problem } from "./problem.js";
import { sample, samplingBindings } from "./signs.js";
import { coefficientOf } from "./weak-form.js";

/** Above this Poisson's ratio, λ is more than 19 μ. */
const NEARLY_INCOMPRESSIBLE = 0.475;

/** The largest Poisson's ratio in any cell, from how the equation of the first component resists stretch and shear. */
function poissonRatio({ mesh, atoms, equations, time }: Problem, field: number, parameters: Bindings): number {
  const moduli = [1, 2].map((slot) => coefficientOf(equations[field].slots[slot], atoms.field(field, slot)));
  const lateral = [1, 2].map((slot) => coefficientOf(equations[field].slots[slot], atoms.field(field + 1, 3 - slot)));
  if (lateral.every(isZero)) return 0;
  const bindings = samplingBindings(parameters, time?.times);
  const [axial, shear] = moduli.map((modulus) => sample(modulus, { mesh, atoms, bindings }));
  let largest = 0;
  for (let cell = 0; cell < Math.max(axial.length, shear.length); cell++) {
    const [stretch, mu] = [axial[cell % axial.length], shear[cell % shear.length]];
    if (mu > 0 && stretch > 2 * mu) largest = Math.max(largest, (stretch - 2 * mu) / (2 * (stretch - mu)));
  }
  return largest;
}

/** Parameters without a given value are tried at their defaults, and one by one at the ends of their ranges. */
export function lockingWarnings(problem: Problem, given: Bindings): string[] {
  const { space, parameters, unknowns } = problem;
  if (!["fe", "fve"].includes(space.method) || space.options.degree !== 1) return [];
  const typical = bindParameters(parameters, given);
  const extremes = parameters
    .filter(({ name }) => !Object.hasOwn(given, name))
    .flatMap(({ name, range }) => range.map((value) => ({ ...typical, [name]: value })));
  return unknowns
    .filter(({ fields }) => fields.length > 1)
    .flatMap(({ name, fields }) => {
      const ratio = Math.max(...[typical, ...extremes].map((values) => poissonRatio(problem, fields[0], values)));
      if (ratio <= NEARLY_INCOMPRESSIBLE) return [];
      return (
        `The solid is nearly incompressible (Poisson's ratio reaches ${Number(ratio.toPrecision(6))}), and linear ` +
        `elements lock: ${name} may come out far too small. Take space.method: mini, or a higher degree.`
      );
    });
}
