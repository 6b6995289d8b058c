import type { Bindings } from "../../expression/compile.js";
import { TIME } from "../../expression/tree.js";
import { column, type DenseMatrix, type Matrix } from "../../linalg/matrix.js";
import type { Model, OperatorBlocks, Term } from "../../model/model.js";
import { signalsAt } from "../../model/source.js";
import { operatorKey } from "../../model/time-operator.js";
import { isTimeInvariant } from "../terms.js";
import { addMultiple, type Complex, raised, times } from "./complex.js";
import { symbolOf, type TimeSymbol } from "./symbols.js";

/** The sum of a model's terms with one time operator. */
export interface Group extends OperatorBlocks {
  readonly symbol: TimeSymbol;
}

/** Why the model has no transform in time, if it has none. */
export function varianceObjection(model: Model): string | undefined {
  const varies = ({ weight, time }: Term): boolean =>
    weight.symbols.has(TIME) || Boolean(time.delay?.symbols.has(TIME));
  const isVariant =
    !isTimeInvariant(model) ||
    model.memoryTerms?.some(varies) ||
    model.nonlinear?.reads.some(({ delay }) => delay?.symbols.has(TIME));
  return isVariant ? "it needs coefficients and delays that do not vary in time" : undefined;
}

export function groupsOf(
  { algebra, terms, memoryTerms = [] }: Pick<Model, "algebra" | "terms" | "memoryTerms">,
  parameters: Bindings,
): Group[] {
  const all = [...terms, ...memoryTerms];
  const weights = signalsAt(
    all.map(({ weight }) => weight),
    parameters,
  )(0);
  const weighted = all.map((term, j) => ({ ...term, weight: weights[j], key: operatorKey(term.time) }));
  return [...new Set(weighted.map(({ key }) => key))].map((key) => {
    const members = weighted.filter((term) => term.key === key);
    const total = (block: keyof OperatorBlocks): Matrix =>
      members.length === 1 && members[0].weight === 1
        ? members[0][block]
        : algebra.combine(members.map((term) => ({ weight: term.weight, matrix: term[block] })));
    return { symbol: symbolOf(members[0].time, parameters), matrix: total("matrix"), coupling: total("coupling") };
  });
}

/** A point of the complex plane, with the right-hand side there. */
export interface Shift {
  readonly z: Complex;
  /** One for each column of the system. */
  readonly amplitudes: readonly Complex[];
}

/** The transforms of the data at one point: a number for each shape of the load, and of the prescribed values. */
export interface Data {
  readonly load: readonly Complex[];
  readonly prescribed: readonly Complex[];
}

/** Σ symbol(z) · matrix · U = Σ amplitude(z) · column, for the free unknowns. */
export class TransformedSystem {
  readonly size: number;
  readonly columns: Float64Array[] = [];
  private readonly amplitudes: ((z: Complex, data: Data) => Complex)[] = [];
  private readonly forcedCount: number;

  /** `initial` has the whole state at t = 0, and its derivatives. */
  constructor(
    readonly model: Pick<Model, "algebra" | "size" | "positions">,
    readonly groups: readonly Group[],
    shapes: { readonly load: DenseMatrix; readonly prescribed: DenseMatrix },
    initial: readonly Float64Array[] = [],
  ) {
    const { algebra, size } = model;
    this.size = size;
    const add = (vector: Float64Array, amplitude: (z: Complex, data: Data) => Complex): void => {
      if (vector.every((entry) => entry === 0)) return;
      this.columns.push(vector);
      this.amplitudes.push(amplitude);
    };
    for (let q = 0; q < shapes.load.columns; q++) add(column(shapes.load, q), (_, { load }) => load[q]);
    for (const { symbol, coupling } of groups) {
      for (let q = 0; q < shapes.prescribed.columns; q++) {
        const image = new Float64Array(size);
        algebra.multiply(coupling, column(shapes.prescribed, q), image, -1);
        add(image, (z, { prescribed }) => times(symbol.at(z), prescribed[q]));
      }
    }
    this.forcedCount = this.columns.length;
    for (const { symbol, matrix, coupling } of groups) {
      for (const [order, state] of initial.slice(0, symbol.initialValues).entries()) {
        const image = new Float64Array(size);
        algebra.multiply(matrix, state.subarray(0, size), image);
        algebra.multiply(coupling, state.subarray(size), image, 1, 1);
        add(image, (z) => times(symbol.at(z), raised(z, -order - 1)));
      }
    }
  }

  shift(z: Complex, data: Data): Shift {
    return { z, amplitudes: this.amplitudes.map((amplitude) => amplitude(z, data)) };
  }

  /** The same without the initial data. */
  forcedShift(z: Complex, data: Data): Shift {
    const { amplitudes } = this.shift(z, data);
    return { z, amplitudes: amplitudes.map((amplitude, c) => (c < this.forcedCount ? amplitude : { re: 0, im: 0 })) };
  }
}

/** The right-hand sides of the shifts, one after another. */
export function sidesOf(columns: readonly Float64Array[], size: number, shifts: readonly Shift[]): Float64Array {
  const sides = new Float64Array(2 * size * shifts.length);
  for (const [k, { amplitudes }] of shifts.entries()) {
    const side = sides.subarray(2 * k * size, 2 * (k + 1) * size);
    for (const [c, vector] of columns.entries()) addMultiple(side, amplitudes[c], vector);
  }
  return sides;
}

/** The symbols of the groups at each point, as real and imaginary parts. */
export function weightsOf(groups: readonly Pick<Group, "symbol">[], points: readonly { z: Complex }[]): Float64Array {
  return Float64Array.from(
    points.flatMap(({ z }) => groups.map(({ symbol }) => symbol.at(z))).flatMap(({ re, im }) => [re, im]),
  );
}
