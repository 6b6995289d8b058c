import { column, fromColumns, type Matrix } from "../../linalg/matrix.js";
import { dot } from "../../linalg/vector.js";
import { times } from "../../space/mixed/products.js";
import type { System } from "../../time/system.js";
import {
  constraintsOf,
  followersOf,
  freeBlock,
  isSelfAdjoint,
  rowSizes,
  sum,
  symmetrized,
  unsaddled,
  weightsFor,
  within,
} from "./matrices.js";
import type { SemidefiniteTest } from "./semidefinite.js";
import type { LinearScheme } from "./tableau.js";

/** One part of the squared norm of a solution: that of a level, in a product of whole states. */
export interface NormPart {
  readonly level: number;
  readonly matrix: Matrix;
  /** The free rows of the product, times each shape of the prescribed values. */
  readonly coupled: readonly Float64Array[];
}

/** How errors and solutions are measured. */
export interface Metric {
  /** The inner product of the basis, which is at least Σ shares[j] · parts[j], each part being semidefinite. */
  readonly product: Matrix;
  readonly shares: readonly number[];
  /** What stands for the matrix of each time derivative in the scheme's Lyapunov function. */
  readonly parts: readonly Matrix[];
  readonly norm: readonly NormPart[];
  /** The norm of an error is at most this times what the parts give. */
  readonly scale: number;
  /** A σ with K + σ M ≥ 0. */
  readonly shift: number;
  /** Why the assumptions of the bound could not be verified. */
  readonly doubt?: string;
}

export interface Setting {
  readonly system: System;
  readonly scheme: LinearScheme;
  /** The matrix of each time derivative. */
  readonly matrices: readonly Matrix[];
  readonly test: SemidefiniteTest;
  /** The Gram matrix of L² over whole states. */
  l2Product(): Matrix;
  /** Whether the mass is known to be a multiple of that. */
  readonly hasPlainMass: boolean;
  /** Whether the unknowns that follow others are fixed by them, as a solution is by its flux. */
  readonly isFluxForm: boolean;
}

/** The multiples of 1/T that are tried as rates of growth. */
const SHIFTS = [0, 0.25, 2, 8];
const FRACTIONS = [0.9, 0.4, 0.1, 1e-2, 1e-3];

/** The free rows of an operator on whole states, times each shape of the prescribed values. */
function coupledBy({ model, size }: System, apply: (state: Float64Array) => Float64Array): Float64Array[] {
  const { shapes } = model.prescribed;
  return Array.from({ length: shapes.columns }, (_, k) => {
    const state = new Float64Array(size + shapes.rows);
    state.set(column(shapes, k), size);
    return apply(state).subarray(0, size);
  });
}

/** A c > 0 with M ≥ c L. */
function massOverL2(mass: Matrix, l2: Matrix, test: SemidefiniteTest): number | undefined {
  const ones = new Float64Array(mass.rows).fill(1);
  const [masses, measures, sizes] = [times(mass, ones), times(l2, ones), rowSizes(l2)];
  // The sum of a row leaves out the derivatives in the mass, and the sum of its sizes serves where that cancels.
  let guess = rowSizes(mass).reduce((least, size, i) => Math.min(least, size / sizes[i]), Number.POSITIVE_INFINITY);
  for (let i = 0; i < ones.length; i++) {
    if (measures[i] > sizes[i] / 4 && masses[i] > 0) guess = Math.min(guess, masses[i] / measures[i]);
  }
  if (!(guess > 0)) return undefined;
  return FRACTIONS.map((fraction) => fraction * guess).find((c) => test.passes(sum([1, -c], [mass, l2])));
}

/** The free rows of the model's matrix of this order, times a whole state. */
function applied(system: System, order: number, state: Float64Array): Float64Array {
  const image = new Float64Array(system.size);
  system.apply(order, state, image, 1);
  return image;
}

function firstOrderMetric({ system, matrices: [stiffness, mass], test, l2Product, hasPlainMass }: Setting): Metric {
  const whole = hasPlainMass ? undefined : l2Product();
  const l2 = whole ? freeBlock(whole, mass) : mass;
  const coupled = coupledBy(system, (state) => (whole ? times(whole, state) : applied(system, 1, state)));
  const norm = [{ level: 0, matrix: l2, coupled }];
  const inL2 = { product: l2, shares: [0, 1], parts: [l2, l2], norm, scale: 1, shift: 0 };
  const { times: grid } = system.run;
  const shifts = SHIFTS.map((shift) => shift / grid[grid.length - 1]).filter((shift) => shift * grid[1] < 1 / 4);
  const findShift = (tried: number[]): number | undefined =>
    tried.find((shift) => test.passes(shift === 0 ? stiffness : sum([1, shift], [stiffness, mass])));
  const growing = "the solution may grow faster than can be bounded";

  if (hasPlainMass || (weightsFor(mass, [l2])?.[0] ?? 0) > 0) {
    const shift = findShift(shifts);
    return shift === undefined ? { ...inL2, doubt: growing } : { ...inL2, shift };
  }
  const [capacity, viscosity] = weightsFor(mass, [l2, stiffness]) ?? [];
  if (capacity > 0 && viscosity > 0 && test.passes(stiffness)) return inL2;
  if (!isSelfAdjoint(mass)) return { ...inL2, doubt: "the mass matrix is not symmetric" };
  const least = massOverL2(mass, l2, test);
  if (!least) return { ...inL2, doubt: "the mass matrix is not positive definite" };
  const shift = findShift(shifts);
  if (shift === undefined) return { ...inL2, doubt: growing };
  return { ...inL2, product: mass, parts: [mass, mass], scale: 1 / Math.sqrt(least), shift };
}

/** Nothing for a model that has no energy norm. */
function secondOrderMetric({ system, scheme, matrices, test, hasPlainMass, isFluxForm }: Setting): Metric | undefined {
  const followers = isFluxForm ? followersOf(matrices) : new Uint8Array(system.size);
  const massless = rowSizes(matrices[2]);
  const constraints = constraintsOf(matrices[0]).map((isNegative, i) => Number(isNegative && massless[i] === 0));
  const blocks = matrices.map((matrix) => unsaddled(within(matrix, followers), constraints));
  const parts = blocks.map(symmetrized);
  const [stiffness, damping, mass] = parts;
  const isRayleigh = [[stiffness], [mass], [stiffness, mass]].some((given) =>
    weightsFor(damping, given)?.every((weight) => weight >= 0),
  );
  const isPositive =
    test.passes(stiffness) && (hasPlainMass || test.passes(mass)) && (isRayleigh || test.passes(damping));
  if (!isPositive && !test.hasSkipped && parts[0].kind !== "kronecker") return undefined;

  const { factors } = scheme.tableau;
  const step = system.run.times[1];
  // An explicit scheme has no stiffness in its matrix.
  const shares = [Math.max(factors[0], (factors[2] * step * step) / 4), factors[1], factors[2]];
  const norm = [0, 1].map((level) => ({
    level,
    matrix: within(parts[2 * level], followers, 0),
    // The boundary data of a flux form are no values of the flux.
    coupled: coupledBy(system, (state) =>
      applied(system, 2 * level, state).map((entry, i) => (isFluxForm || constraints[i] ? 0 : entry)),
    ),
  }));
  const storesDamping = scheme.lyapunov(0).squares.some(({ order, weights }) => order === 1 && weights.some(Boolean));
  const isSymmetric = parts.every((part, order) => part === blocks[order] || (order === 1 && !storesDamping));
  const doubts = [
    !isSymmetric && "the matrices are not symmetric",
    !isPositive && "the energy is not known to be positive",
    constraints.includes(1) && "the model has a constraint",
    isFluxForm && system.model.prescribed.shapes.columns > 0 && "with boundary data the flux does not fix the solution",
  ];
  return {
    product: sum(shares, parts),
    shares,
    parts,
    norm,
    scale: 1,
    shift: 0,
    doubt: doubts.find(Boolean) || undefined,
  };
}

export function metricOf(setting: Setting): Metric | undefined {
  const metric = setting.system.order === 1 ? firstOrderMetric(setting) : secondOrderMetric(setting);
  if (metric?.doubt && setting.test.hasSkipped) return { ...metric, doubt: "its proof would cost more than it saves" };
  return metric && setting.scheme.hasStepLimit
    ? { ...metric, doubt: "the scheme is not stable for every step" }
    : metric;
}

/**
 * By how much a solve magnifies the rounding of a product with the matrix of each time derivative: Skeel's condition
 * number, in the basis's product.
 */
export function sensitivities({ system, scheme, matrices }: Setting, { product }: Metric): number[] {
  const normOf = (vector: Float64Array): number => Math.sqrt(Math.abs(dot(vector, times(product, vector))));
  const unit = normOf(new Float64Array(system.size).fill(1));
  const sizes = fromColumns(system.size, matrices.map(rowSizes));
  system.solve(scheme.tableau.factors, sizes.values);
  return matrices.map((_, order) => normOf(column(sizes, order)) / unit);
}
