import type { Atoms } from "../../../equation/atoms.js";
import { derivative } from "../../../expression/derivative.js";
import { AXES, add, type Expression, multiply, ONE, subtract, ZERO } from "../../../expression/tree.js";
import { withPlace } from "../../../support/errors.js";
import type { Discretization, Picture } from "../../discretization.js";
import { errorMeter } from "../../discretize/errors.js";
import { fieldSymbols } from "../../discretize/measurements.js";
import type { Setting } from "../../discretize/setting.js";
import { VALUE } from "../../space.js";
import type { Embedding } from "../embedding.js";
import { ExtendedAtoms, extendedSetting, type Reading, rereadResults } from "../extended.js";
import type { Coefficients } from "./coefficients.js";
import { gradientOf, inTimes, normalFlux } from "./forms.js";
import { FLUX, SOLUTION } from "./numbering.js";

/** The problem in u and σ as outputs see it: gradients and fluxes come from σ, and the equations give the energy. */
export function fluxSetting(given: Setting, coefficients: Coefficients): Setting {
  const { problem, space } = given;
  const { capacities, rates } = coefficients;
  const atoms: Atoms = new ExtendedAtoms(problem.atoms, ["the flux.x", "the flux.y"]);
  const reading: Reading = (atom) => {
    if (atom.kind === "flux") {
      const where = { facets: atom.facets ?? space.mesh.boundary };
      const label = `facets ${where.facets.cells} ${where.facets.local}`;
      return atoms.measure({ kind: "integral", operands: [normalFlux(atoms, rates)], where, label });
    }
    if (atom.slot === VALUE) return undefined;
    const weights: Expression[] = [...new Array(atom.time.order).fill(ZERO), ONE];
    return gradientOf(atoms, coefficients, weights)[atom.slot - 1];
  };
  return extendedSetting(given, {
    atoms,
    unknowns: [{ ...problem.unknowns[0], fields: [SOLUTION, ...FLUX] }],
    equations: [inTimes(atoms, capacities, SOLUTION), ...gradientOf(atoms, coefficients, rates)].map((slot) => ({
      slots: [slot, ZERO, ZERO],
      hasOuterFactor: false,
    })),
    ...rereadResults(problem, atoms, reading),
  });
}

/** Each triangle is drawn with points of its own. */
export function pictureOf({ problem, space }: Setting, embedding: Embedding): Picture {
  const { mesh, rows } = space.picture();
  const { name } = problem.unknowns[0];
  return {
    mesh,
    fields: [
      { name, isVector: false, components: [embedding.rows(SOLUTION, rows)] },
      { name: `flux(${name})`, isVector: true, components: FLUX.map((field) => embedding.rows(field, rows)) },
    ],
  };
}

/** In the H¹ norm, k⁻¹σ stands for the gradient. */
export function errorsOf(given: Setting, embedding: Embedding, coefficients: Coefficients): Discretization["errors"] {
  const { setting } = embedding;
  const { problem, space, bind } = setting;
  const { name } = problem.unknowns[0];
  const [exact] = problem.exact.get(name) ?? [];
  if (!exact) return undefined;
  const inValues = errorMeter({ ...given, layout: setting.layout });
  const gaps = gradientOf(problem.atoms, coefficients, [ONE]).map((slope, axis) =>
    subtract(slope, derivative(bind(exact), AXES[axis])),
  );
  const integrands = [add(...gaps.map((gap) => multiply(gap, gap)))];
  return (state, bindings) => {
    const values = embedding.expand(state);
    const { l2, max } = inValues(values, bindings)[name];
    const [square] = withPlace(problem.placeOf("exact", name), () =>
      space.integrate(integrands, fieldSymbols(setting, integrands, values), bindings),
    );
    return { [name]: { l2, h1: Math.sqrt(l2 * l2 + square), max } };
  };
}
