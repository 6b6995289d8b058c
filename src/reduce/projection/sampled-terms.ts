import { type Batch, type Bindings, compile } from "../../expression/compile.js";
import { derivative } from "../../expression/derivative.js";
import { format } from "../../expression/format.js";
import { type Expression, TIME } from "../../expression/tree.js";
import type { Algebra } from "../../linalg/algebra.js";
import { column, type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { type NonlinearTerms, StepError } from "../../model/nonlinear.js";
import { type SampledTerm, type SmallModel, widthOf } from "./data.js";

/** The columns of a matrix from its first to its last that is not zero. A term reads few of a system's fields. */
function usedColumns(matrix: DenseMatrix): { start: number; matrix: DenseMatrix } {
  const { rows, values } = matrix;
  const isUsed = (value: number): boolean => value !== 0;
  const start = Math.max(0, Math.floor(values.findIndex(isUsed) / rows));
  const end = Math.max(start, Math.floor(values.findLastIndex(isUsed) / rows)) + 1;
  return { start, matrix: denseMatrix(rows, end - start, values.subarray(start * rows, end * rows)) };
}

export function someRows(matrix: DenseMatrix, rows: ArrayLike<number>): DenseMatrix {
  const part = denseMatrix(rows.length, matrix.columns);
  for (let j = 0, at = 0; j < matrix.columns; j++)
    for (let i = 0; i < rows.length; i++) part.values[at++] = matrix.values[rows[i] + j * matrix.rows];
  return part;
}

interface Reading {
  readonly symbol: string;
  readonly operand: number;
  readonly start: number;
  readonly matrix: DenseMatrix;
  readonly values: Float64Array;
  /** The entries of the operand that `values` stand for. An iteration on one field leaves the others as they are. */
  readonly last: Float64Array;
}

/** One term, with the arrays that it is evaluated in. */
class Sample {
  private readonly readings: readonly Reading[];
  private readonly arrays: ReadonlyMap<string, Float64Array>;
  private readonly value: Batch;
  private slopes?: Batch;
  private readonly count: number;

  constructor(
    private readonly term: SampledTerm,
    private readonly algebra: Algebra,
  ) {
    this.count = term.weights.columns;
    this.readings = term.inputs.map(({ symbol, operand, rows }) => {
      const { start, matrix } = usedColumns(rows);
      const [values, last] = [new Float64Array(this.count), new Float64Array(matrix.columns)];
      return { symbol, operand, start, matrix, values, last };
    });
    this.arrays = new Map([...this.readings, ...term.known].map(({ symbol, values }) => [symbol, values]));
    this.value = this.batchOf([term.expression]);
  }

  add(operands: readonly Float64Array[], bindings: Bindings, target: Float64Array, scale: number): void {
    const [values] = this.evaluate(this.value, operands, bindings);
    let zero = 0;
    for (let i = 0; i < values.length; i++) zero += 0 * values[i];
    if (zero !== 0)
      throw new StepError(`the term ${format(this.term.expression)} has no value at t = ${bindings[TIME]}`);
    this.algebra.multiply(this.term.weights, values, target, scale, 1);
  }

  /** Adds Σ factors[k] · ∂/∂operands[k] to the columns of `sum`. An infinite slope counts as 0. */
  linearize(operands: readonly Float64Array[], factors: readonly number[], bindings: Bindings, sum: DenseMatrix): void {
    const { term, readings, count } = this;
    this.slopes ??= this.batchOf(readings.map(({ symbol }) => derivative(term.expression, symbol)));
    const slopes = this.evaluate(this.slopes, operands, bindings);
    const scaled = denseMatrix(count, sum.columns);
    for (const [k, { operand, start, matrix }] of readings.entries()) {
      if (!factors[operand]) continue;
      const slope = slopes[k].map((value) => (Number.isFinite(value) ? factors[operand] * value : 0));
      for (let j = 0; j < matrix.columns; j++) {
        const [from, to] = [column(matrix, j), column(scaled, start + j)];
        for (let i = 0; i < count; i++) to[i] += slope[i] * from[i];
      }
    }
    this.algebra.multiply(term.weights, scaled.values, sum.values, 1, 1);
  }

  private batchOf(expressions: readonly Expression[]): Batch {
    return compile(expressions).over(this.arrays, this.count);
  }

  private evaluate(batch: Batch, operands: readonly Float64Array[], bindings: Bindings): readonly Float64Array[] {
    for (const { operand, start, matrix, values, last } of this.readings) {
      const state = operands[operand];
      let j = 0;
      while (j < last.length && last[j] === state[start + j]) j++;
      if (j === last.length) continue;
      for (; j < last.length; j++) last[j] = state[start + j];
      this.algebra.multiply(matrix, last, values);
    }
    batch.bind(bindings);
    batch.run(this.count);
    return batch.results;
  }
}

function sumOf(
  model: SmallModel,
  terms: readonly SampledTerm[],
  algebra: Algebra,
  height = model.size,
): NonlinearTerms {
  const { size, reads, fieldStarts } = model;
  const width = widthOf(model);
  const samples = terms.map((term) => new Sample(term, algebra));
  return {
    description: "a nonlinear term",
    reads,
    fieldStarts,
    add(operands, bindings, target, scale) {
      const free = target.length > height ? target.subarray(0, height) : target;
      for (const sample of samples) sample.add(operands, bindings, free, scale);
    },
    linearize(operands, factors, bindings) {
      const sum = denseMatrix(height, width);
      for (const sample of samples) sample.linearize(operands, factors, bindings, sum);
      return {
        matrix: denseMatrix(height, size, sum.values.subarray(0, height * size)),
        coupling: denseMatrix(height, width - size, sum.values.subarray(height * size)),
      };
    },
    restrict(rows) {
      const reaching = terms
        .map((term) => ({ ...term, weights: someRows(term.weights, rows) }))
        .filter(({ weights }) => weights.values.some((weight) => weight !== 0));
      const columns = Int32Array.from({ length: width }, (_, j) => j);
      return { columns, terms: sumOf(model, reaching, algebra, rows.length) };
    },
  };
}

/** The nonlinear terms of a small model, with their exact Jacobian. Their cost does not depend on the mesh. */
export function sampledTerms(model: SmallModel, algebra: Algebra): NonlinearTerms | undefined {
  const { sampled } = model;
  if (sampled.length === 0) return undefined;
  const whole = sumOf(model, sampled, algebra);
  if (!sampled.some(({ isReaction }) => isReaction)) return whole;
  const [reactions, others] = [true, false].map((kind) => {
    const terms = sampled.filter(({ isReaction }) => isReaction === kind);
    return terms.length > 0 ? sumOf(model, terms, algebra) : undefined;
  });
  return { ...whole, byReaction: { reactions, others } };
}
