// Where T(z) = Σ symbol(z) · matrix is singular, for models small enough for dense matrices.
import { eigenvalues } from "../../linalg/dense/eigen.js";
import { denseSolver } from "../../linalg/dense/factorizations.js";
import { type ComplexMatrix, complexMatrix } from "../../linalg/dense/matrix.js";
import { product } from "../../linalg/dense/products.js";
import { type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { SingularMatrixError } from "../../support/errors.js";
import { addMultiple, argument, type Complex, complex, modulus, norm, plus, polar, raised, scaled } from "./complex.js";
import type { Sector } from "./rules.js";
import type { TimeSymbol } from "./symbols.js";

export type DensePencil = readonly { readonly symbol: TimeSymbol; readonly matrix: DenseMatrix }[];

function divided<M extends DenseMatrix | ComplexMatrix>(matrix: M, sides: Float64Array): boolean {
  try {
    const solver = denseSolver(matrix);
    solver.solve(sides);
    solver.dispose();
    return true;
  } catch (error) {
    if (error instanceof SingularMatrixError) return false;
    throw error;
  }
}

/**
 * The zeros of a pencil that is a polynomial of this degree, 1 or 2, in w = z^unit. They come from the eigenvalues
 * 1 / (w − centre), which are accurate near the centre, where it matters. Nothing if the centre is one of them.
 */
export function polynomialZeros(
  pencil: DensePencil,
  unit: number,
  degree: number,
  centre: number,
): Complex[] | undefined {
  const size = pencil[0].matrix.rows;
  const [constant, ...higher] = Array.from({ length: degree + 1 }, (_, k) => {
    const coefficient = denseMatrix(size, size);
    for (const { symbol, matrix } of pencil) {
      const power = Math.round(symbol.power / unit);
      const factor = k > power ? 0 : (k === 1 ? power : 1) * centre ** power;
      for (let i = 0; i < matrix.values.length; i++) coefficient.values[i] += factor * matrix.values[i];
    }
    return coefficient;
  });
  const rowsOfMass = new Set<number>();
  for (const [k, value] of higher[degree - 1].values.entries()) if (value !== 0) rowsOfMass.add(k % size);
  const order = degree * size;
  const companion = denseMatrix(order, order);
  for (const [k, { values }] of higher.entries()) {
    if (!divided(constant, values)) return undefined;
    for (let j = 0; j < size; j++)
      for (let i = 0; i < size; i++) companion.values[i + (k * size + j) * order] = -values[i + j * size];
  }
  for (let i = size; i < order; i++) companion.values[i + (i - size) * order] = 1;
  const values = eigenvalues(companion);
  const inverses = Array.from({ length: order }, (_, k) => complex(values[2 * k], values[2 * k + 1]));
  // Each equation without mass has up to two infinite eigenvalues, which rounding moves to anywhere far away.
  const infinite = 2 * (size - rowsOfMass.size);
  return inverses
    .sort((a, b) => modulus(a) - modulus(b))
    .filter((inverse, k) => modulus(inverse) > (k < infinite ? 1e-7 : 0))
    .map((inverse) => scaled(centre, plus(complex(1), raised(inverse, -1))))
    .filter((w) => unit >= 1 || Math.abs(argument(w)) < unit * Math.PI)
    .map((w) => raised(w, 1 / unit));
}

const MOST_STEPS = 20_000;
const LARGEST_CHANGE = 0.3;

function valueAt(pencil: DensePencil, z: Complex): ComplexMatrix {
  const value = complexMatrix(pencil[0].matrix.rows, pencil[0].matrix.rows);
  for (const { symbol, matrix } of pencil) addMultiple(value.values, symbol.at(z), matrix.values);
  return value;
}

/** Im log det(1 + X), by the first terms of the series of its trace. */
function phaseOf(change: ComplexMatrix): number {
  let [phase, power] = [0, change];
  for (let k = 1; k <= 4; k++) {
    for (let i = 0; i < change.rows; i++) phase -= ((-1) ** k / k) * power.values[2 * i * (change.rows + 1) + 1];
    if (k < 4) power = product(power, change);
  }
  return phase;
}

/** How far det T turns along path(s), 0 ≤ s ≤ 1, in steps over which T changes little. NaN if it meets a zero. */
function turning(pencil: DensePencil, path: (s: number) => Complex): number {
  let [at, step, phase, here] = [0, 1e-4, 0, valueAt(pencil, path(0))];
  for (let steps = 0; at < 1; steps++) {
    if (steps > MOST_STEPS || step < 1e-13) return Number.NaN;
    const next = Math.min(1, at + step);
    const there = valueAt(pencil, path(next));
    const change = { ...there, values: there.values.map((value, i) => value - here.values[i]) };
    if (!divided(here, change.values)) return Number.NaN;
    const size = norm(change.values);
    if (size <= LARGEST_CHANGE) [at, here, phase] = [next, there, phase + phaseOf(change)];
    step = Math.min(0.02, step * Math.min(1.5, (0.8 * LARGEST_CHANGE) / size));
  }
  return phase;
}

/** A radius beyond which the highest derivative outweighs the other terms in every equation, by far. */
function outerRadius(pencil: DensePencil, least: number): number {
  const size = pencil[0].matrix.rows;
  const ranked = pencil.toSorted((a, b) => b.symbol.power - a.symbol.power);
  let radius = least;
  for (const [rank, leading] of ranked.entries()) {
    const pivots = Array.from({ length: size }, (_, i) => Math.abs(leading.matrix.values[i * (size + 1)]));
    const pivot = Math.min(...pivots.filter((entry) => entry > 0));
    for (const { symbol, matrix } of ranked.slice(rank + 1)) {
      const gap = Math.max(0.25, leading.symbol.power - symbol.power);
      radius = Math.max(radius, ((100 * norm(matrix.values)) / pivot) ** (1 / gap));
    }
  }
  return Math.min(100 * radius, 1e60);
}

/**
 * How many zeros lie outside a sector, by the argument principle, or NaN if one is too near its edge to tell. `scale`
 * is a small distance that matters.
 */
export function zerosOutside(pencil: DensePencil, { vertex, angle }: Sector, scale: number): number {
  const radius = outerRadius(pencil, scale + vertex);
  const [reach, direction] = [Math.log1p(radius / scale), Math.PI - angle];
  const out = turning(pencil, (s) => plus(complex(vertex), polar(scale * Math.expm1(s * reach), direction)));
  const around = out + turning(pencil, (s) => plus(complex(vertex), polar(radius, (1 - s) * direction)));
  const count = Math.abs(around / Math.PI);
  return Math.abs(count - Math.round(count)) < 0.2 ? Math.round(count) : Number.NaN;
}
