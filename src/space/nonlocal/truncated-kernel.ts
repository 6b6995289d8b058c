// Linear elements for L u(x) = κ ∫ (u(x + y) − u(x)) |y|^(−1−2s) dy over |y| < δ, with κ = 2(1 − s) / δ^(2−2s), which
// tends to u″. Dai, Song and Ba (2025) print twice this operator. In units of the spacing h, and with r = δ / h,
//
//   cₖ = 2(1 − s) / (h r²) · ∫₀ʳ [B(k + y) + B(k − y) − 2B(k)] (r / y)^(2s) dy / y,
//
// where the cubic B-spline B is the correlation of two hat functions.
import { evaluate } from "../../expression/compile.js";
import {
  add,
  constant,
  divide,
  type Expression,
  multiply,
  ONE,
  power,
  scale,
  subtract,
  ZERO,
} from "../../expression/tree.js";
import { gaussLegendre } from "../../support/gauss-legendre.js";
import { type Bands, bandsFrom } from "./pieces.js";

/** Up to this many bands each has a term of its own. Interpolation would take about as many. */
const MOST_EXACT = 20;
/** The nearest singularity is a cell away, which leaves an error of 10⁻¹⁸. */
const RULE = gaussLegendre(12);

function spline(x: number): number {
  return (Math.max(0, 2 - Math.abs(x)) ** 3 - 4 * Math.max(0, 1 - Math.abs(x)) ** 3) / 6;
}

/** The integral from 1 to r, as Σ weight × ratio^(2s). Only for k = 1 does the bracket reach beyond the spline at k. */
function regularPart(k: number, reach: number): { weight: number; ratio: number }[] {
  const samples: { weight: number; ratio: number }[] = [];
  for (let cell = Math.max(1, k - 2); cell < Math.min(reach, k + 2); cell++) {
    const width = Math.min(1, reach - cell);
    for (const [q, point] of RULE.points.entries()) {
      const y = cell + width * point;
      samples.push({ weight: (width * RULE.weights[q] * spline(k - y)) / y, ratio: reach / y });
    }
  }
  // The constant −2B(1) is integrated in log y, over pieces on which the power varies by at most a factor of e⁴.
  const length = k === 1 ? Math.max(0, Math.log(reach)) : 0;
  const pieces = Math.ceil(length / 2);
  for (let piece = 0; piece < pieces; piece++) {
    for (const [q, point] of RULE.points.entries())
      samples.push({
        weight: (-length * RULE.weights[q]) / (3 * pieces),
        ratio: Math.exp((length * (piece + point)) / pieces),
      });
  }
  return samples;
}

/** For a horizon of `reach` cells, which need not be a whole number, and orders from `lowest` up. */
export function truncatedBands(reach: number, spacing: number, lowest: number): Bands {
  const count = Math.ceil(reach) + 1;
  const rules = Array.from({ length: count }, (_, k) => regularPart(k + 1, reach));
  const normal = (s: Expression): Expression => scale(2 / (spacing * reach * reach), subtract(ONE, s));
  const raised = (ratio: number, s: Expression): Expression => power(constant(ratio * ratio), s);
  // On the first cell the bracket is y² − 2y³/3 for k = 1, y³/6 for k = 2, and zero for the others.
  const end = Math.min(1, reach);
  const moment = (degree: number, s: Expression): Expression =>
    divide(scale(end ** degree, raised(reach / end, s)), subtract(constant(degree), scale(2, s)));
  const band = (k: number, s: Expression): Expression => {
    const singular = [subtract(moment(2, s), scale(2 / 3, moment(3, s))), scale(1 / 6, moment(3, s))][k - 1] ?? ZERO;
    return multiply(
      normal(s),
      add(singular, ...rules[k - 1].map(({ weight, ratio }) => scale(weight, raised(ratio, s)))),
    );
  };
  // Only c₁ can be negative, and is so for low orders. The parts of the integral are semidefinite even then.
  if (count <= MOST_EXACT && evaluate(band(1, constant(lowest))) > 0)
    return { count, near: (s) => rules.map((_, k) => ({ weight: band(k + 1, s), bands: bandsFrom(count, k + 1, 1) })) };
  return {
    count,
    near: (s) => [
      { weight: multiply(normal(s), subtract(moment(2, s), moment(3, s))), bands: bandsFrom(count, 1, 1) },
      { weight: multiply(normal(s), moment(3, s)), bands: bandsFrom(count, 1, 1 / 3, 1 / 6) },
    ],
    far: {
      at(s) {
        const factor = evaluate(normal(constant(s)));
        return Float64Array.from(
          rules,
          (rule) => factor * rule.reduce((sum, { weight, ratio }) => sum + weight * ratio ** (2 * s), 0),
        );
      },
      envelope: (s) => multiply(normal(s), power(constant(reach), s)),
      growth: Math.log(reach),
    },
  };
}
