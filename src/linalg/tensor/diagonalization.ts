// Fast diagonalisation (Lynch, Rice and Thomas 1964). In the eigenvectors along each axis, the separable part of a
// matrix couples no two modes. What remains is a system with one unknown for each field, for each mode.
import { eigen } from "../dense/eigen.js";
import { lu } from "../dense/factorizations.js";
import { product } from "../dense/products.js";
import { column, type DenseMatrix, denseMatrix, type KroneckerMatrix } from "../matrix.js";
import { alongAxes, outerProduct, outerSum, shapeOf, sizeOf, strideOf } from "./axes.js";
import { norm } from "./gmres.js";
import { nodeCount, summandsOf } from "./kronecker.js";
import { type SeparablePart, separablePart } from "./separable.js";

/** Fields whose unknowns lie on the same grid lines, and so can share their modes. */
interface Family {
  readonly fields: number[];
  readonly lines: readonly (readonly number[])[];
}

interface Basis {
  readonly vectors: DenseMatrix;
  readonly inverse: DenseMatrix;
}

/** For each family, a basis along each axis. */
export type Bases = readonly (readonly Basis[])[];

export interface Diagonalization {
  readonly bases: Bases;
  /** Overwrites a vector with the inverse of the separable part times it. */
  solve(vector: Float64Array): void;
}

function familiesOf({ weights, rowPlaces, fieldCount }: KroneckerMatrix): Family[] {
  const shape = shapeOf(weights);
  const size = sizeOf(shape);
  const used = Array.from({ length: fieldCount }, () => shape.map((count) => new Uint8Array(count)));
  for (const [axis, count] of shape.entries()) {
    const stride = strideOf(shape, axis);
    for (const place of rowPlaces) used[Math.floor(place / size)][axis][Math.floor(place / stride) % count] = 1;
  }
  const families = new Map<string, Family>();
  for (const [field, marks] of used.entries()) {
    const lines = marks.map((line) => [...line.keys()].filter((index) => line[index]));
    const key = lines.join(";");
    if (lines[0].length > 0) families.set(key, { fields: [...(families.get(key)?.fields ?? []), field], lines });
  }
  return [...families.values()];
}

/** Real eigenvectors. A complex pair gives its real and imaginary parts, which span the same plane. */
function eigenbasis(operator: DenseMatrix): Basis {
  const { rows } = operator;
  const { values, vectors: complex } = eigen(operator);
  const [vectors, inverse] = [denseMatrix(rows, rows), denseMatrix(rows, rows)];
  for (let j = 0; j < rows; j++) {
    const vector = column(vectors, j);
    for (let i = 0; i < rows; i++) vector[i] = complex.values[2 * (i + j * rows) + Number(values[2 * j + 1] < 0)];
    const length = norm(vector);
    for (let i = 0; i < rows; i++) vector[i] /= length;
    inverse.values[j * (rows + 1)] = 1;
  }
  lu(vectors).solve(inverse.values);
  return { vectors, inverse };
}

/** Takes the modes along each axis from the block that couples the nodes along it most strongly. */
function basesOf(blocks: readonly SeparablePart[]): Basis[] {
  const coupling = ({ rows, values }: DenseMatrix): number => norm(values.filter((_, k) => k % (rows + 1) !== 0));
  return blocks[0].operators.map((_, axis) =>
    eigenbasis(blocks.map(({ operators }) => operators[axis]).reduce((a, b) => (coupling(b) > coupling(a) ? b : a))),
  );
}

/** The diagonal of an operator in a basis. */
function spectrumIn({ vectors, inverse }: Basis, operator: DenseMatrix): Float64Array {
  const { rows, values } = product(inverse, product(operator, vectors));
  return Float64Array.from({ length: rows }, (_, i) => values[i * (rows + 1)]);
}

/**
 * Overwrites `blocks[row × count + column][mode]` with each mode's inverse, by Gauss and Jordan's elimination. A pivot
 * that is only noise gives way to the largest entry of its row, which leaves that mode to the iteration.
 */
export function invertModes(blocks: readonly Float64Array[], count: number): void {
  const scales = Array.from({ length: count }, (_, row) =>
    blocks
      .slice(row * count, (row + 1) * count)
      .reduce((most, block) => block.reduce((largest, entry) => Math.max(largest, Math.abs(entry)), most), 0),
  ).map((scale) => scale || 1);
  const rows = Array.from({ length: count }, () => new Float64Array(2 * count));
  for (let mode = 0; mode < blocks[0].length; mode++) {
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < count; j++) {
        rows[i][j] = blocks[i * count + j][mode] / scales[i];
        rows[i][count + j] = i === j ? 1 / scales[i] : 0;
      }
    }
    for (let k = 0; k < count; k++) {
      for (let i = k + 1; i < count; i++) {
        if (Math.abs(rows[i][k]) > Math.abs(rows[k][k])) [rows[i], rows[k]] = [rows[k], rows[i]];
      }
      const pivot = Math.abs(rows[k][k]) > 4 * Number.EPSILON ? rows[k][k] : 1;
      for (let j = k + 1; j < 2 * count; j++) {
        rows[k][j] /= pivot;
        for (let i = 0; i < count; i++) if (i !== k) rows[i][j] -= rows[i][k] * rows[k][j];
      }
    }
    for (let i = 0; i < count; i++) for (let j = 0; j < count; j++) blocks[i * count + j][mode] = rows[i][count + j];
  }
}

function diagonalizeFamily(
  matrix: KroneckerMatrix,
  { fields, lines }: Family,
  rowAt: Int32Array,
  known?: readonly Basis[],
): { bases: readonly Basis[]; solve: Diagonalization["solve"] } {
  const { weights } = matrix;
  const summands = summandsOf(matrix);
  const between = (row: number, column: number): SeparablePart =>
    separablePart(
      weights,
      summands.filter((summand) => summand.row === row && summand.column === column),
      lines,
    );
  const parts = fields.flatMap((row) => fields.map((column) => between(row, column)));
  const bases = known ?? basesOf(parts);
  const inverses = parts.map(({ shift, operators }) =>
    outerSum([[shift], ...operators.map((operator, axis) => spectrumIn(bases[axis], operator))]),
  );
  invertModes(inverses, fields.length);

  const nodes = outerSum(lines.map((kept, axis) => kept.map((index) => index * strideOf(shapeOf(weights), axis))));
  const size = nodes.length;
  const rows = new Int32Array(fields.length * size);
  for (const [k, field] of fields.entries()) {
    for (let i = 0, first = field * nodeCount(matrix); i < size; i++) rows[k * size + i] = rowAt[first + nodes[i]];
  }
  const volumes = outerProduct([...lines.map((kept, axis) => kept.map((i) => weights[axis][i])), fields.map(() => 1)]);
  const [forward, backward] = [bases.map(({ inverse }) => inverse), bases.map(({ vectors }) => vectors)];
  const [loads, modes] = [new Float64Array(rows.length), new Float64Array(rows.length)];
  return {
    bases,
    solve(vector) {
      for (let i = 0; i < rows.length; i++) loads[i] = rows[i] < 0 ? 0 : vector[rows[i]] / volumes[i];
      alongAxes(forward, loads, modes);
      modes.fill(0);
      for (const [k, inverse] of inverses.entries()) {
        const [to, from] = [Math.floor(k / fields.length) * size, (k % fields.length) * size];
        for (let i = 0; i < size; i++) modes[to + i] += inverse[i] * loads[from + i];
      }
      alongAxes(backward, modes, loads);
      for (let i = 0; i < rows.length; i++) if (rows[i] >= 0) vector[rows[i]] = modes[i];
    },
  };
}

/** Inverts the separable part of a square matrix, in its own eigenvectors or in those of an earlier one like it. */
export function diagonalize(matrix: KroneckerMatrix, known?: Bases): Diagonalization {
  const rowAt = new Int32Array(matrix.fieldCount * nodeCount(matrix)).fill(-1);
  for (let row = 0; row < matrix.rows; row++) rowAt[matrix.rowPlaces[row]] = row;
  const families = familiesOf(matrix).map((family, k) => diagonalizeFamily(matrix, family, rowAt, known?.[k]));
  return {
    bases: families.map(({ bases }) => bases),
    solve(vector) {
      for (const family of families) family.solve(vector);
    },
  };
}
