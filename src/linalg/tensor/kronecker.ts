import { InputError } from "../../support/errors.js";
import type { AxisFactor, FactorMatrix, KroneckerMatrix, KroneckerTerm, Matrix } from "../matrix.js";
import { shapeOf, sizeOf, strideOf } from "./axes.js";
import { applyFactor, transposedFactor } from "./factors.js";

export type KroneckerCombination = readonly { readonly weight: number; readonly matrix: KroneckerMatrix }[];

export interface KroneckerBlock {
  readonly row: number;
  readonly column: number;
  readonly matrix: KroneckerMatrix;
  readonly weight?: number;
}

/** A term with its diagonal. */
export interface Summand extends KroneckerTerm {
  readonly diagonal: Float64Array;
  readonly weight?: number;
}

export type Frame = Pick<KroneckerMatrix, "weights" | "fieldCount" | "rowPlaces" | "columnPlaces">;

export const nodeCount = ({ weights }: Pick<Frame, "weights">): number => sizeOf(shapeOf(weights));

export function summandsOf(matrix: KroneckerMatrix): Summand[] {
  const size = nodeCount(matrix);
  return matrix.terms.map((term, k) => ({ ...term, diagonal: matrix.values.subarray(k * size, (k + 1) * size) }));
}

/** The sum of weighted terms. Those with the very same factors become one, so that sums cost no more to apply. */
export function kroneckerMatrix(frame: Frame, summands: readonly Summand[]): KroneckerMatrix {
  const { weights, fieldCount, rowPlaces, columnPlaces } = frame;
  const size = nodeCount(frame);
  const terms: KroneckerTerm[] = [];
  const present = summands.filter(({ weight }) => weight !== 0);
  const offsets = present.map(({ row, column, left, right }) => {
    const known = terms.findIndex(
      (term) => term.row === row && term.column === column && term.left === left && term.right === right,
    );
    return size * (known >= 0 ? known : terms.push({ row, column, left, right }) - 1);
  });
  const values = new Float64Array(size * terms.length);
  for (const [k, { diagonal, weight = 1 }] of present.entries()) {
    for (let i = 0, offset = offsets[k]; i < size; i++) values[offset + i] += weight * diagonal[i];
  }
  const [rows, columns] = [rowPlaces.length, columnPlaces.length];
  return { kind: "kronecker", rows, columns, weights, fieldCount, terms, values, rowPlaces, columnPlaces };
}

function placed(blocks: readonly KroneckerBlock[]): Summand[] {
  return blocks.flatMap(({ row, column, matrix, weight }) =>
    summandsOf(matrix).map((summand) => ({
      ...summand,
      row: summand.row + row * matrix.fieldCount,
      column: summand.column + column * matrix.fieldCount,
      weight,
    })),
  );
}

/** The rows and columns at some places of a block matrix, each of whose blocks takes one whole field to another. */
export function fromBlocks(blocks: readonly KroneckerBlock[], fieldCount: number, places: Int32Array): KroneckerMatrix {
  return kroneckerMatrix(
    { weights: blocks[0].matrix.weights, fieldCount, rowPlaces: places, columnPlaces: places },
    placed(blocks),
  );
}

export function areKronecker<Part extends { readonly matrix: Matrix }>(
  parts: readonly Part[],
): parts is readonly (Part & { readonly matrix: KroneckerMatrix })[] {
  return parts.length > 0 && parts.every(({ matrix }) => matrix?.kind === "kronecker");
}

export function hasFactor({ terms }: KroneckerMatrix, kind: FactorMatrix["kind"]): boolean {
  return terms.some(({ left, right }) => left?.matrix.kind === kind || right?.matrix.kind === kind);
}

/** Whether all factors are dense, as those of a spectral method are. */
export function isCollocation(matrix: KroneckerMatrix): boolean {
  return !(["sparse", "toeplitz", "condensed"] as const).some((kind) => hasFactor(matrix, kind));
}

function samePlaces(a: Int32Array, b: Int32Array): boolean {
  return a.length === b.length && (a === b || a.every((place, i) => place === b[i]));
}

export function checkAlikeKronecker(matrix: Matrix, model: KroneckerMatrix): asserts matrix is KroneckerMatrix {
  const isAlike =
    matrix.kind === "kronecker" &&
    matrix.weights === model.weights &&
    samePlaces(matrix.rowPlaces, model.rowPlaces) &&
    samePlaces(matrix.columnPlaces, model.columnPlaces);
  if (!isAlike) throw new InputError("the matrices must be over the same grid and the same unknowns");
}

function commonFrame(parts: readonly { readonly matrix: KroneckerMatrix }[]): Frame {
  for (const { matrix } of parts) checkAlikeKronecker(matrix, parts[0].matrix);
  return parts[0].matrix;
}

export function combineKronecker(parts: KroneckerCombination): KroneckerMatrix {
  return kroneckerMatrix(commonFrame(parts), placed(parts.map((part) => ({ ...part, row: 0, column: 0 }))));
}

/** `count` × `count` blocks over the same unknowns, as one matrix with `count` times the fields. */
export function kroneckerBlocks(count: number, blocks: readonly KroneckerBlock[]): KroneckerMatrix {
  const frame = commonFrame(blocks);
  const { weights, fieldCount } = frame;
  const offset = fieldCount * nodeCount(frame);
  const [rowPlaces, columnPlaces] = [frame.rowPlaces, frame.columnPlaces].map((places) =>
    new Int32Array(count * places.length).map(
      (_, i) => places[i % places.length] + Math.floor(i / places.length) * offset,
    ),
  );
  return kroneckerMatrix({ weights, fieldCount: count * fieldCount, rowPlaces, columnPlaces }, placed(blocks));
}

/** real + i · imaginary, as a real matrix for vectors that hold the two parts of each entry side by side. */
export function realForm(real: KroneckerCombination, imaginary: KroneckerCombination): KroneckerMatrix {
  const whole = kroneckerBlocks(2, [
    ...real.flatMap((part) => [0, 1].map((row) => ({ ...part, row, column: row }))),
    ...imaginary.flatMap(({ weight, matrix }) => [
      { row: 0, column: 1, weight: -weight, matrix },
      { row: 1, column: 0, weight, matrix },
    ]),
  ]);
  const interleaved = (places: Int32Array): Int32Array =>
    places.map((_, i) => places[(i >> 1) + (i & 1) * (places.length / 2)]);
  return { ...whole, rowPlaces: interleaved(whole.rowPlaces), columnPlaces: interleaved(whole.columnPlaces) };
}

export function kroneckerTranspose(matrix: KroneckerMatrix): KroneckerMatrix {
  const flipped = (factor?: AxisFactor): AxisFactor | undefined =>
    factor && { axis: factor.axis, matrix: transposedFactor(factor.matrix) };
  return kroneckerMatrix(
    { ...matrix, rowPlaces: matrix.columnPlaces, columnPlaces: matrix.rowPlaces },
    summandsOf(matrix).map(({ row, column, left, right, diagonal }) => ({
      row: column,
      column: row,
      left: flipped(right),
      right: flipped(left),
      diagonal,
    })),
  );
}

let workspace = new Float64Array(0);

/** As `Algebra.multiply`. */
export function multiplyKronecker(
  matrix: KroneckerMatrix,
  x: Float64Array,
  y: Float64Array,
  scale = 1,
  keep = 0,
): void {
  const { rows, columns, rowPlaces, columnPlaces, fieldCount } = matrix;
  const count = rows > 0 ? y.length / rows : x.length / Math.max(columns, 1);
  if (!Number.isInteger(count) || x.length !== count * columns || y.length !== count * rows) {
    throw new InputError(`a ${rows} × ${columns} matrix cannot take ${x.length} numbers to ${y.length}`);
  }
  const shape = shapeOf(matrix.weights);
  const size = sizeOf(shape);
  if (workspace.length < (2 * fieldCount + 1) * size) workspace = new Float64Array((2 * fieldCount + 1) * size);
  const fields = (array: Float64Array, first: number, many = 1): Float64Array =>
    array.subarray(first * size, (first + many) * size);
  const [input, output] = [fields(workspace, 0, fieldCount), fields(workspace, fieldCount, fieldCount)];
  const middle = fields(workspace, 2 * fieldCount);
  for (let vector = 0; vector < count; vector++) {
    input.fill(0);
    output.fill(0);
    for (let j = 0; j < columns; j++) input[columnPlaces[j]] = x[vector * columns + j];
    for (const { row, column, left, right, diagonal } of columns > 0 ? summandsOf(matrix) : []) {
      const [given, into] = [fields(input, column), fields(output, row)];
      const taken = right ? applyFactor(right.matrix, strideOf(shape, right.axis), given, middle, 0) : given;
      if (left) {
        for (let i = 0; i < size; i++) middle[i] = diagonal[i] * taken[i];
        applyFactor(left.matrix, strideOf(shape, left.axis), middle, into, 1);
      } else {
        for (let i = 0; i < size; i++) into[i] += diagonal[i] * taken[i];
      }
    }
    for (let i = 0, at = vector * rows; i < rows; i++, at++) {
      y[at] = scale * output[rowPlaces[i]] + (keep === 0 ? 0 : keep * y[at]);
    }
  }
}
