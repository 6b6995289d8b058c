import { gaussLegendre } from "../support/gauss-legendre.js";
import type { OptionSpecs, OptionValues } from "../support/options.js";
import { addScaled, type System } from "./system.js";

export const LOAD_OPTION: OptionSpecs = {
  load: { kind: "choice", choices: ["gauss", "linear"], description: "How the load enters a step." },
};

/** A load that is linear over each step holds a fourth-order scheme to second order. */
export const fourthOrderWithGauss = ({ load }: OptionValues): number => (load === "linear" ? 2 : 4);

/** ∫ shape(s) · load over a step, with s from 0 to 1, for each shape up to cubic. The results are reused. */
export function loadMoments(
  system: System,
  gaussPoints: number,
  shapes: readonly ((s: number) => number)[],
  add: (time: number, target: Float64Array) => void = (time, target) => system.addForce(time, target),
): (from: number, to: number, step: number) => Float64Array[] {
  const isLinear = system.run.options.load === "linear";
  const { points, weights } = gaussLegendre(isLinear ? 3 : gaussPoints);
  const integral = (f: (s: number) => number): number => points.reduce((sum, s, g) => sum + weights[g] * f(s), 0);
  const nodes = isLinear
    ? [0, 1].map((s) => ({ s, factors: shapes.map((shape) => integral((r) => shape(r) * (s ? r : 1 - r))) }))
    : Array.from(points, (s, g) => ({ s, factors: shapes.map((shape) => weights[g] * shape(s)) }));
  const load = new Float64Array(system.size);
  const moments = shapes.map(() => new Float64Array(system.size));
  return (from, to, step) => {
    for (const moment of moments) moment.fill(0);
    for (const { s, factors } of nodes) {
      add((1 - s) * from + s * to, load.fill(0));
      for (let k = 0; k < moments.length; k++) addScaled(moments[k], step * factors[k], load);
    }
    return moments;
  };
}
