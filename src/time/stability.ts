import type { Solver } from "../linalg/algebra.js";
import { dot } from "../linalg/vector.js";
import { InputError } from "../support/errors.js";
import { longestStep } from "./grid.js";
import type { Run } from "./scheme.js";
import { addScaled, chirp, type System } from "./system.js";
import { isTimeInvariant } from "./terms.js";

const KRYLOV_SIZE = 40;
/** Ritz values fall short of the edge of a dense spectrum, by about 0.1 % after this many vectors. */
const MARGIN = 1.005;

/** Gelfand's formula, by squaring the matrix again and again. */
export function spectralRadius(columns: readonly Float64Array[]): number {
  let [power, logarithm] = [columns, 0];
  for (let k = 0; k < 50; k++) {
    const norm = Math.hypot(...power.map((column) => Math.hypot(...column)));
    if (norm === 0) return 0;
    logarithm += Math.log(norm) / 2 ** k;
    const scaled = power.map((column) => column.map((entry) => entry / norm));
    power = scaled.map((column) => {
      const product = new Float64Array(scaled.length);
      for (const [j, other] of scaled.entries()) addScaled(product, column[j], other);
      return product;
    });
  }
  return Math.exp(logarithm);
}

/** An estimate of the largest eigenvalue of mass⁻¹ · (the matrix of this order) in modulus, by Arnoldi's method. */
export function largestEigenvalue(system: System, mass: Solver, order = 0): number {
  const { size } = system;
  const count = Math.min(size, KRYLOV_SIZE);
  const basis: Float64Array[] = [];
  const projected: Float64Array[] = [];
  let next = chirp(size);
  let length = Math.sqrt(dot(next, next));
  while (basis.length < count) {
    const vector = next.map((entry) => entry / length);
    basis.push(vector);
    next = new Float64Array(size);
    system.apply(order, vector, next, 1);
    mass.solve(next);
    const before = Math.sqrt(dot(next, next));
    const column = new Float64Array(count + 1);
    for (let pass = 0; pass < 2; pass++) {
      for (const [j, other] of basis.entries()) {
        const share = dot(other, next);
        column[j] += share;
        addScaled(next, -share, other);
      }
    }
    length = Math.sqrt(dot(next, next));
    column[basis.length] = length;
    projected.push(column);
    if (length <= 1e-12 * before) break;
  }
  const radius = spectralRadius(projected.map((column) => column.subarray(0, basis.length)));
  return basis.length === KRYLOV_SIZE && size > KRYLOV_SIZE ? MARGIN * radius : radius;
}

function roundedDown(value: number): number {
  const unit = 10 ** (Math.floor(Math.log10(value)) - 2);
  return Number((Math.floor(value / unit) * unit).toPrecision(3));
}

/** The longest stable step of a scheme with this limit. Refuses given times that have a longer one. */
export function checkStability(system: System, scheme: string, limit = Number.POSITIVE_INFINITY): number {
  if (limit === Number.POSITIVE_INFINITY || system.size === 0) return Number.POSITIVE_INFINITY;
  if (system.model.nonlinear) return checkStability(system.tangent, scheme, limit);
  const { times, tolerance } = system.run;
  const unlimited = `${system.order === 2 ? "generalized-alpha" : "bdf2"}, which has no limit`;
  let eigenvalue = 0;
  for (const fraction of isTimeInvariant(system.model) ? [0] : [1, 0.75, 0.5, 0.25, 0]) {
    system.moveTo(fraction * times[times.length - 1]);
    const mass = system.factorizeMass(KRYLOV_SIZE);
    if (!mass) {
      throw new InputError(`the mass matrix is singular, so no step is stable with the scheme ${scheme}`, {
        hint: `Take ${unlimited}.`,
      });
    }
    try {
      eigenvalue = Math.max(eigenvalue, largestEigenvalue(system, mass));
    } finally {
      mass.dispose();
    }
  }
  const fastest = eigenvalue ** (1 / system.order);
  const longest = limit / fastest;
  const step = longestStep(times);
  if (tolerance || step <= longest * (1 + 1e-9)) return longest;
  throw new InputError(
    `the step ${Number(step.toPrecision(6))} is past the stability limit of the scheme ${scheme}: the model's ` +
      `${system.order === 2 ? "highest frequency" : "fastest decay rate"} is about ${fastest.toPrecision(4)}`,
    { hint: `Take a step of at most ${roundedDown(longest)}, or the scheme ${unlimited}.` },
  );
}

/** A scheme that carries an acceleration of its own can be unstable on steps that lengthen abruptly again and again. */
export function warnOfSwings({ times, log }: Run, scheme: string, ratio = Number.POSITIVE_INFINITY): void {
  let count = 0;
  for (let n = 2; n < times.length; n++) if (times[n] - times[n - 1] > ratio * (times[n - 1] - times[n - 2])) count++;
  if (count < 3) return;
  log?.warn(
    `${count} steps are over ${ratio} times as long as the one before, which can make the scheme ${scheme} unstable. ` +
      'Take newmark, or give "end" and "step" beside the points.',
  );
}
