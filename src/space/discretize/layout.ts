import { type DenseMatrix, denseMatrix, type Matrix, type SparseMatrix } from "../../linalg/matrix.js";
import { expand } from "../../linalg/tensor/expand.js";
import { areKronecker, fromBlocks } from "../../linalg/tensor/kronecker.js";
import type { OperatorBlocks } from "../../model/model.js";

/** The part of a matrix that maps one field (`column`) to the rows of another (`row`). */
export interface Block {
  readonly row: number;
  readonly column: number;
  readonly matrix: Matrix;
}

type SparseBlock = Block & { readonly matrix: SparseMatrix };
type Pattern = Pick<SparseMatrix, "rowStart" | "columnIndex">;

function sparseBlocks(blocks: readonly Block[]): SparseBlock[] {
  const sparse = blocks.map(({ row, column, matrix }): SparseBlock => {
    if (matrix.kind === "dense") throw new Error("a layout takes no dense matrices");
    return { row, column, matrix: matrix.kind === "sparse" ? matrix : expand(matrix) };
  });
  return sparse.sort((a, b) => a.row - b.row || a.column - b.column);
}

function samePatterns(a: readonly PatternKey[], b: readonly PatternKey[]): boolean {
  return a.length === b.length && a.every((key, i) => key.every((part, j) => part === b[i][j]));
}

type PatternKey = readonly [row: number, column: number, columnIndex: Int32Array];

/** Where each degree of freedom of each field stands in a state: the free ones first, each kind in its own order. */
export class StateLayout {
  readonly freeCount: number;
  readonly prescribedCount: number;
  /** By field × dofCount + dof. */
  private readonly stateIndex: Int32Array;
  /** The inverse of `stateIndex`. */
  private readonly owners: Int32Array;
  private readonly knownPatterns: { keys: PatternKey[]; matrix: Pattern; coupling: Pattern }[] = [];

  /** `prescribed` lists, for each field, sets of degrees of freedom. Multipliers are free, and follow as a short field. */
  constructor(
    readonly dofCount: number,
    prescribed: readonly (readonly Int32Array[])[],
    readonly multiplierCount = 0,
  ) {
    const isPrescribed = new Uint8Array(dofCount * prescribed.length + multiplierCount);
    for (const [field, sets] of prescribed.entries()) {
      for (const dofs of sets) for (const dof of dofs) isPrescribed[field * dofCount + dof] = 1;
    }
    let prescribedCount = 0;
    for (let i = 0; i < isPrescribed.length; i++) prescribedCount += isPrescribed[i];
    this.prescribedCount = prescribedCount;
    this.freeCount = isPrescribed.length - prescribedCount;
    this.stateIndex = new Int32Array(isPrescribed.length);
    this.owners = new Int32Array(isPrescribed.length);
    const next = [0, this.freeCount];
    for (let i = 0; i < isPrescribed.length; i++) {
      this.stateIndex[i] = next[isPrescribed[i]]++;
      this.owners[this.stateIndex[i]] = i;
    }
  }

  get stateSize(): number {
    return this.stateIndex.length;
  }

  /** The place in a state of each degree of freedom of a field. */
  indicesOf(field: number): Int32Array {
    return this.stateIndex.subarray(field * this.dofCount, (field + 1) * this.dofCount);
  }

  fieldOf(state: Float64Array, field: number): Float64Array {
    const indices = this.indicesOf(field);
    const values = new Float64Array(indices.length);
    for (let dof = 0; dof < indices.length; dof++) values[dof] = state[indices[dof]];
    return values;
  }

  /** Adds a field's values to `target`, which is a whole state or its free part. */
  addField(target: Float64Array, field: number, values: Float64Array): void {
    const indices = this.indicesOf(field);
    for (let dof = 0; dof < indices.length; dof++)
      if (indices[dof] < target.length) target[indices[dof]] += values[dof];
  }

  /** The positions of the free unknowns, from those of one field's degrees of freedom. */
  freePositions({ rows, values }: DenseMatrix): DenseMatrix {
    const positions = denseMatrix(rows, this.freeCount);
    for (let i = 0; i < this.freeCount; i++) {
      const dof = this.owners[i] % this.dofCount;
      for (let axis = 0; axis < rows; axis++) positions.values[i * rows + axis] = values[dof * rows + axis];
    }
    return positions;
  }

  /** The free rows of a block matrix. Those with the same blocks share their index arrays. */
  operatorBlocks(blocks: readonly Block[]): OperatorBlocks {
    if (areKronecker(blocks)) {
      const [free, prescribed] = [this.owners.subarray(0, this.freeCount), this.owners.subarray(this.freeCount)];
      const matrix = fromBlocks(blocks, this.stateSize / this.dofCount, free);
      return { matrix, coupling: { ...matrix, columns: prescribed.length, columnPlaces: prescribed } };
    }
    const sorted = sparseBlocks(blocks);
    const keys = sorted.map(({ row, column, matrix }): PatternKey => [row, column, matrix.columnIndex]);
    const known = this.knownPatterns.find((entry) => samePatterns(entry.keys, keys));
    const parts = this.split(sorted, this.owners.subarray(0, this.freeCount), this.dofCount, known);
    const patternOf = ({ rowStart, columnIndex }: Pattern): Pattern => ({ rowStart, columnIndex });
    if (!known) this.knownPatterns.push({ keys, matrix: patternOf(parts.matrix), coupling: patternOf(parts.coupling) });
    return parts;
  }

  /** A block matrix with the rows and columns of a whole state. */
  stateMatrix(blocks: readonly Block[]): SparseMatrix {
    return sideBySide(this.split(sparseBlocks(blocks), this.owners, this.dofCount));
  }

  /** Rows over one field's degrees of freedom, as rows over a whole state. */
  stateRows(field: number, matrix: Matrix): SparseMatrix {
    const rows = Int32Array.from({ length: matrix.rows }, (_, i) => i);
    return sideBySide(this.split(sparseBlocks([{ row: 0, column: field, matrix }]), rows, matrix.rows));
  }

  /** Takes some rows, each numbered blockRow × blockHeight + row, and parts their free and prescribed columns. */
  private split(
    blocks: readonly SparseBlock[],
    rows: Int32Array,
    blockHeight: number,
    known?: { matrix: Pattern; coupling: Pattern },
  ): SparseParts {
    const { freeCount, stateIndex, dofCount } = this;
    const byRow: SparseBlock[][] = [];
    for (const block of blocks) byRow[block.row] = [...(byRow[block.row] ?? []), block];
    const { matrix, coupling } = known ?? this.countEntries(byRow, rows, blockHeight);
    const [freeValues, prescribedValues] = [matrix, coupling].map(
      ({ columnIndex }) => new Float64Array(columnIndex.length),
    );
    const [freeColumns, prescribedColumns] = [matrix.columnIndex, coupling.columnIndex];
    for (let i = 0, free = 0, prescribed = 0; i < rows.length; i++) {
      const row = rows[i] % blockHeight;
      for (const block of byRow[(rows[i] - row) / blockHeight] ?? NO_BLOCKS) {
        const { rowStart, columnIndex, values } = block.matrix;
        const offset = block.column * dofCount;
        for (let entry = rowStart[row], end = rowStart[row + 1]; entry < end; entry++) {
          const index = stateIndex[offset + columnIndex[entry]];
          if (index < freeCount) {
            freeColumns[free] = index;
            freeValues[free++] = values[entry];
          } else {
            prescribedColumns[prescribed] = index - freeCount;
            prescribedValues[prescribed++] = values[entry];
          }
        }
      }
    }
    return {
      matrix: { kind: "sparse", rows: rows.length, columns: freeCount, ...matrix, values: freeValues },
      coupling: {
        kind: "sparse",
        rows: rows.length,
        columns: this.prescribedCount,
        ...coupling,
        values: prescribedValues,
      },
    };
  }

  private countEntries(
    byRow: readonly SparseBlock[][],
    rows: Int32Array,
    blockHeight: number,
  ): { matrix: Pattern; coupling: Pattern } {
    const { freeCount, stateIndex, dofCount } = this;
    const [freeStart, prescribedStart] = [new Int32Array(rows.length + 1), new Int32Array(rows.length + 1)];
    for (let i = 0, free = 0, all = 0; i < rows.length; i++) {
      const row = rows[i] % blockHeight;
      for (const block of byRow[(rows[i] - row) / blockHeight] ?? NO_BLOCKS) {
        const { rowStart, columnIndex } = block.matrix;
        const offset = block.column * dofCount;
        const end = rowStart[row + 1];
        for (let entry = rowStart[row]; entry < end; entry++)
          if (stateIndex[offset + columnIndex[entry]] < freeCount) free++;
        all += end - rowStart[row];
      }
      freeStart[i + 1] = free;
      prescribedStart[i + 1] = all - free;
    }
    const pattern = (rowStart: Int32Array): Pattern => ({
      rowStart,
      columnIndex: new Int32Array(rowStart[rows.length]),
    });
    return { matrix: pattern(freeStart), coupling: pattern(prescribedStart) };
  }
}

const NO_BLOCKS: readonly SparseBlock[] = [];

interface SparseParts {
  readonly matrix: SparseMatrix;
  readonly coupling: SparseMatrix;
}

function sideBySide({ matrix, coupling }: SparseParts): SparseMatrix {
  const rowStart = matrix.rowStart.map((start, row) => start + coupling.rowStart[row]);
  const columnIndex = new Int32Array(rowStart[matrix.rows]);
  const values = new Float64Array(columnIndex.length);
  for (let row = 0, filled = 0; row < matrix.rows; row++) {
    for (const part of [matrix, coupling]) {
      const offset = part === matrix ? 0 : matrix.columns;
      for (let entry = part.rowStart[row]; entry < part.rowStart[row + 1]; entry++, filled++) {
        columnIndex[filled] = offset + part.columnIndex[entry];
        values[filled] = part.values[entry];
      }
    }
  }
  return {
    kind: "sparse",
    rows: matrix.rows,
    columns: matrix.columns + coupling.columns,
    rowStart,
    columnIndex,
    values,
  };
}
