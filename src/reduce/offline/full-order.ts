import { type Expression, operands, splitCoefficient, TIME } from "../../expression/tree.js";
import { adjoint } from "../../linalg/dense/matrix.js";
import { column, type DenseMatrix, denseMatrix, type Matrix, type SparseMatrix } from "../../linalg/matrix.js";
import { combineSparse } from "../../linalg/sparse/combine.js";
import { fromTriplets, isSymmetric, sparseTranspose, withValues } from "../../linalg/sparse/matrix.js";
import { expand, MOST_FACTORIZED } from "../../linalg/tensor/expand.js";
import type { Model, Term } from "../../model/model.js";
import { type Source, type UnsplitSource, zeroSource } from "../../model/source.js";
import { InputError } from "../../support/errors.js";
import { type Inputs, ROUNDING, type Signals } from "../online/data.js";
import { type Schedule, scheduleOf } from "../online/schedule.js";
import { OrthonormalSet, sideBySide } from "../orthonormal-set.js";
import { type Doubt, type Interpolation, interpolated, shifted } from "./interpolation.js";

export interface FullTerm {
  readonly matrix: SparseMatrix;
  /** Absent for a symmetric matrix. */
  readonly transpose?: SparseMatrix;
  readonly coupling: SparseMatrix;
}

/** A full model in the form that is projected: every datum a sum of amplitude × shape. */
export interface FullParts {
  readonly model: Model;
  readonly orders: Int32Array;
  readonly terms: readonly FullTerm[];
  readonly loads: DenseMatrix;
  readonly boundary: DenseMatrix;
  readonly initial: DenseMatrix;
  /** Of those three, where they are interpolated. */
  readonly doubts?: Readonly<Record<"loads" | "boundary" | "initial", readonly Doubt[]>>;
  /** The L² product of whole states, and of the free unknowns. */
  readonly stateProduct: SparseMatrix;
  readonly product: SparseMatrix;
}

export const isInterpolated = ({ doubts }: FullParts): boolean =>
  Object.values(doubts ?? {}).some(({ length }) => length > 0);

export interface FullOrder extends FullParts {
  readonly inputs: Inputs;
  readonly schedule: Schedule;
}

export function asSparse(matrix: Matrix): SparseMatrix {
  if (matrix.kind === "sparse") return matrix;
  if (matrix.kind === "kronecker") return expand(matrix, MOST_FACTORIZED);
  const { rows, columns, values } = matrix;
  const places = [...values.keys()];
  const [rowOf, columnOf] = [places.map((k) => k % rows), places.map((k) => Math.floor(k / rows))];
  return fromTriplets(rows, columns, rowOf, columnOf, values);
}

export function absolute(matrix: SparseMatrix): SparseMatrix {
  const values = matrix.values.slice();
  for (let k = 0; k < values.length; k++) values[k] = Math.abs(values[k]);
  return withValues(matrix, values);
}

export function leadingBlock(matrix: SparseMatrix, rows: number, columns: number): SparseMatrix {
  const rowStart = new Int32Array(rows + 1);
  const [columnIndex, values] = [matrix.columnIndex.slice(), matrix.values.slice()];
  let count = 0;
  for (let i = 0; i < rows; i++) {
    for (let k = matrix.rowStart[i]; k < matrix.rowStart[i + 1] && columnIndex[k] < columns; k++) {
      columnIndex[count] = columnIndex[k];
      values[count++] = values[k];
    }
    rowStart[i + 1] = count;
  }
  return withValues({ rows, columns, rowStart, columnIndex: columnIndex.slice(0, count) }, values.slice(0, count));
}

const SPLIT_HINT =
  "Write it as a sum of products, each of a function of the parameters and time and a function of the position";
const BLOCK = 16;
const MOST_SHAPES = 400;

/** Shapes that span, up to rounding, the values at the given times, and their amplitudes: a column for each time. */
function spanned(
  unsplit: UnsplitSource,
  size: number,
  times: Float64Array,
  what: string,
): { amplitudes: DenseMatrix; shapes: DenseMatrix } {
  const set = new OrthonormalSet(size);
  const blocks: DenseMatrix[] = [];
  let largest = 0;
  for (let start = 0; start < times.length; start += BLOCK) {
    const some = times.subarray(start, start + BLOCK);
    const block = denseMatrix(size, some.length);
    for (const [j, time] of some.entries()) block.values.set(unsplit.evaluate({ [TIME]: time }), j * size);
    largest = Math.max(largest, ...set.squares(block));
    blocks.push(
      set.append(
        block,
        some.map(() => (ROUNDING / 2) * Math.sqrt(largest)),
      ).coefficients,
    );
    if (set.count > MOST_SHAPES) {
      throw new InputError(`${what} ${unsplit.description} takes more than ${MOST_SHAPES} shapes over the run`, {
        hint: `${SPLIT_HINT}, or make it smoother.`,
      });
    }
  }
  return { amplitudes: sideBySide(blocks, set.count), shapes: set.members() };
}

/** A source with its unsplit part turned into shapes too: exactly if its parameters are factors, and else if it may be interpolated. */
export function split(
  { amplitudes, shapes, unsplit }: Source,
  times: Float64Array,
  what: string,
  interpolation?: Interpolation,
): { signals: Signals; shapes: DenseMatrix; doubts: Doubt[] } {
  const parts = unsplit ? unsplit.apartFromParameters() : [];
  if (!Array.isArray(parts)) {
    if (!interpolation) {
      const culprit = parts.entangled ? `the parameter ${parts.entangled}` : "a parameter";
      throw new InputError(
        `${what} ${unsplit?.description} cannot be reduced, since ${culprit} does not split off from the position`,
        { hint: `${SPLIT_HINT}, or move that parameter from "parameters" to "define".` },
      );
    }
    const found = interpolated(unsplit as UnsplitSource, shapes.rows, times, interpolation);
    return {
      signals: { amplitudes: [...amplitudes, ...found.amplitudes], table: denseMatrix(times.length, 0) },
      shapes: sideBySide([shapes, found.shapes]),
      doubts: shifted(found.doubts, shapes.columns),
    };
  }
  const spans = parts.map(({ factor, part }) => ({ factor, ...spanned(part, shapes.rows, times, what) }));
  const factors = spans.flatMap((span): Expression[] => Array(span.shapes.columns).fill(span.factor));
  return {
    signals: {
      amplitudes: [...amplitudes, ...factors],
      table: sideBySide(
        spans.map((span) => adjoint(span.amplitudes)),
        times.length,
      ),
    },
    shapes: sideBySide([shapes, ...spans.map((span) => span.shapes)]),
    doubts: [],
  };
}

/** Which terms or outputs of a model cannot be projected once and for all, if any. */
function operatorObjection({ unsplitTerms, outputs }: Model): string | undefined {
  for (const { description } of unsplitTerms)
    return `the coefficient ${description} does not split: ${SPLIT_HINT.toLowerCase()}`;
  for (const measurement of outputs.measurements) {
    if (measurement.kind === "quadratic") return "an energy cannot be bounded: leave it out, or measure l2(u)";
    if (measurement.kind !== "general") continue;
    return (
      `an output of ${measurement.description} takes the whole mesh: measure what is linear in the unknown, ` +
      "or its l2, max or min, and put the arithmetic outside, as in mean(u)^2"
    );
  }
  return undefined;
}

export function refuseUnsplit(model: Model): void {
  const objection = operatorObjection(model);
  if (objection) throw new InputError(`the model cannot be reduced, since ${objection}`);
}

/** The same, or data that cannot be interpolated either. */
export function unsplitObjection(model: Model, hasMesh: boolean): string | undefined {
  for (const { unsplit } of [model.load, model.prescribed, ...model.initial]) {
    if (!unsplit || (hasMesh && unsplit.coefficients) || Array.isArray(unsplit.apartFromParameters())) continue;
    return `a parameter does not split off from ${unsplit.description}: move it from "parameters" to "define"`;
  }
  return operatorObjection(model);
}

/**
 * The same operator without the terms whose weights are sums of the others'. A solid is assembled with the weights
 * λ + 2μ, λ and μ, and only the matrices of λ and μ alone are semidefinite, as the bounds need them.
 */
export function regrouped(terms: readonly Term[]): Term[] {
  for (const sum of terms) {
    const [factor, weight] = splitCoefficient(sum.weight);
    const summands = operands(weight, "add").map(splitCoefficient);
    const others = terms.filter((term) => term !== sum);
    const targets = summands.map(([, rest]) =>
      others.find((term) => term.time.order === sum.time.order && splitCoefficient(term.weight)[1].key === rest.key),
    );
    if (summands.length < 2 || targets.includes(undefined)) continue;
    return regrouped(
      others.map((term) => {
        const k = targets.indexOf(term);
        if (k < 0) return term;
        const share = (factor * summands[k][0]) / splitCoefficient(term.weight)[0];
        const joined = (block: "matrix" | "coupling") =>
          combineSparse([
            { weight: 1, matrix: asSparse(term[block]) },
            { weight: share, matrix: asSparse(sum[block]) },
          ]);
        return { ...term, matrix: joined("matrix"), coupling: joined("coupling") };
      }),
    );
  }
  return [...terms];
}

export function fullParts(
  model: Model,
  active: readonly Term[],
  l2Product: Matrix,
): Omit<FullParts, "loads" | "boundary" | "initial" | "doubts"> {
  const terms = active.map((term) => {
    const matrix = asSparse(term.matrix);
    return {
      matrix,
      coupling: asSparse(term.coupling),
      transpose: isSymmetric(matrix) ? undefined : sparseTranspose(matrix),
    };
  });
  const stateProduct = asSparse(l2Product);
  // On the terms' own index arrays, every factorisation shares one analysis.
  const product = combineSparse(
    [{ weight: 1, matrix: leadingBlock(stateProduct, model.size, model.size) }],
    terms[0]?.matrix,
  );
  return { model, orders: Int32Array.from(active, ({ time }) => time.order), terms, stateProduct, product };
}

export function fullOrder(
  model: Model,
  l2Product: Matrix,
  times: Float64Array,
  scheme: Inputs["scheme"],
  interpolation?: Interpolation,
): FullOrder {
  const schedule = scheduleOf(times, scheme);
  const active = regrouped(model.terms).filter(({ time }) => !schedule.isSteady || time.order === 0);
  const load = split(model.load, schedule.at, "the source", interpolation);
  const prescribed = split(model.prescribed, times, "the boundary value", interpolation);
  const start = schedule.isSteady ? zeroSource(model.size) : model.initial[0];
  const initial = split(start, times.subarray(0, 1), "the initial value", interpolation);
  return {
    ...fullParts(model, active, l2Product),
    inputs: {
      parameters: model.parameters,
      times,
      scheme,
      weights: active.map(({ weight }) => weight),
      load: load.signals,
      prescribed: prescribed.signals,
      initial: initial.signals,
    },
    schedule,
    loads: load.shapes,
    boundary: prescribed.shapes,
    initial: initial.shapes,
    doubts: { loads: load.doubts, boundary: prescribed.doubts, initial: initial.doubts },
  };
}

/** The whole states of some modes, and then of the boundary shapes. */
export function stateBasis({ model: { size }, boundary }: FullParts, modes: DenseMatrix): DenseMatrix {
  const basis = sideBySide([modes, denseMatrix(0, boundary.columns)], size + boundary.rows);
  for (let j = 0; j < boundary.columns; j++)
    basis.values.set(column(boundary, j), (modes.columns + j) * basis.rows + size);
  return basis;
}
