import { InputError } from "../../support/errors.js";
import type { Solver } from "../algebra.js";
import { type DenseMatrix, denseMatrix, type SparseMatrix } from "../matrix.js";
import { indicesOf, native } from "./kernels.js";
import { diagonal, withValues } from "./matrix.js";
import type { Factor, SparseOptions } from "./method.js";
import type { BlockRow, Excerpt } from "./partition.js";

/** Multiples of one matrix that are assembled apart differ by about this much. */
const ROUNDING = 16 * Number.EPSILON;

function valuesOf({ pattern, entries }: Excerpt, whole: Float64Array): SparseMatrix {
  const values = new Float64Array(entries.length);
  for (let k = 0; k < entries.length; k++) values[k] = whole[entries[k]];
  return withValues(pattern, values);
}

/** The number that `base` must be multiplied by to give `matrix` up to rounding, or 0 if there is none. */
function ratioOf(matrix: SparseMatrix, base: SparseMatrix): number {
  const { rows, rowStart, columnIndex, values } = matrix;
  if (columnIndex !== base.columnIndex) return 0;
  let largest = 0;
  for (let k = 0; k < values.length; k++) if (Math.abs(values[k]) > Math.abs(values[largest])) largest = k;
  const ratio = values[largest] / base.values[largest];
  const pivots = diagonal(matrix).map(Math.abs);
  for (let row = 0; row < rows; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const size = Math.max(Math.abs(values[k]), Math.min(pivots[row], pivots[columnIndex[k]]));
      if (!(Math.abs(values[k] - ratio * base.values[k]) <= ROUNDING * size)) return 0;
    }
  }
  return ratio;
}

function columnsOf({ rows, values }: DenseMatrix, chosen: Int32Array): DenseMatrix {
  const part = denseMatrix(rows, chosen.length);
  for (let k = 0; k < part.values.length; k++)
    part.values[k] = values[chosen[Math.floor(k / rows)] * rows + (k % rows)];
  return part;
}

/** Block rows of one level whose diagonal blocks are multiples of one matrix, so that they take one pass over it. */
interface Stage {
  readonly solver: Solver;
  readonly level: number;
  readonly members: { readonly unknowns: Int32Array; readonly coupling: SparseMatrix; readonly ratio: number }[];
}

/** Block substitution, with one solver for all diagonal blocks that are equal up to a factor. */
export class BlockTriangular implements Factor {
  readonly #size: number;
  /** By the number of the first block that each serves. */
  readonly #solvers = new Map<number, Solver>();
  #stages: Stage[] = [];
  #buffer = new Float64Array(0);

  constructor(
    private readonly blocks: readonly BlockRow[],
    private readonly options: SparseOptions,
    private readonly solverOf: (matrix: SparseMatrix, options: SparseOptions) => Solver,
  ) {
    this.#size = blocks[0].coupling.pattern.columns;
  }

  get name(): string {
    const methods = new Set([...this.#solvers.values()].map(({ method }) => method));
    const distinct = this.#solvers.size < this.blocks.length ? `, ${this.#solvers.size} distinct` : "";
    return `${[...methods].join(" and ")} on ${this.blocks.length} blocks${distinct}`;
  }

  /** A singular block raises the error of its own solver. */
  factorize(values: Float64Array): boolean {
    const bases: { matrix: SparseMatrix; solver: Solver }[] = [];
    this.#stages = [];
    for (const [number, { unknowns, level, ...parts }] of this.blocks.entries()) {
      const matrix = valuesOf(parts.diagonal, values);
      const twin = bases.map((base) => ({ ...base, ratio: ratioOf(matrix, base.matrix) })).find(({ ratio }) => ratio);
      const { solver, ratio } = twin ?? { solver: this.#renewed(number, matrix), ratio: 1 };
      if (twin) this.#drop(number);
      else bases.push({ matrix, solver });
      const member = { unknowns, coupling: valuesOf(parts.coupling, values), ratio };
      const stage = this.#stages.find((other) => other.solver === solver && other.level === level);
      if (stage) stage.members.push(member);
      else this.#stages.push({ solver, level, members: [member] });
    }
    return true;
  }

  solve(vectors: Float64Array): void {
    const size = this.#size;
    if (!(vectors instanceof Float64Array) || vectors.length % size !== 0)
      throw new InputError(`the right-hand sides must be a Float64Array with ${size} numbers for each`);
    const count = vectors.length / size;
    if (this.#buffer.length < vectors.length) this.#buffer = new Float64Array(vectors.length);
    for (const { solver, members } of this.#stages) {
      const { length } = members[0].unknowns;
      const partOf = (m: number): Float64Array => this.#buffer.subarray(m * count * length, (m + 1) * count * length);
      for (const [m, { unknowns, coupling }] of members.entries()) {
        const part = partOf(m);
        for (let j = 0; j < count; j++)
          for (let i = 0; i < length; i++) part[j * length + i] = vectors[j * size + unknowns[i]];
        if (coupling.values.length > 0)
          native((kernels) => kernels.sparseMultiply(...indicesOf(coupling), coupling.values, vectors, part, -1, 1));
      }
      solver.solve(this.#buffer.subarray(0, members.length * count * length));
      for (const [m, { unknowns, ratio }] of members.entries()) {
        const part = partOf(m);
        for (let j = 0; j < count; j++)
          for (let i = 0; i < length; i++) vectors[j * size + unknowns[i]] = part[j * length + i] / ratio;
      }
    }
  }

  dispose(): void {
    for (const number of this.#solvers.keys()) this.#drop(number);
  }

  #renewed(number: number, matrix: SparseMatrix): Solver {
    const known = this.#solvers.get(number);
    known?.refactorize(matrix);
    if (known) return known;
    const positions = this.options.positions && columnsOf(this.options.positions, this.blocks[number].unknowns);
    const solver = this.solverOf(matrix, { ...this.options, positions });
    this.#solvers.set(number, solver);
    return solver;
  }

  #drop(number: number): void {
    this.#solvers.get(number)?.dispose();
    this.#solvers.delete(number);
  }
}
