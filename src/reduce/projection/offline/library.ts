import type { Bindings } from "../../../expression/compile.js";
import { TIME } from "../../../expression/tree.js";
import { product, vectorProduct } from "../../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, type Matrix, type SparseMatrix } from "../../../linalg/matrix.js";
import { sparseProduct } from "../../../linalg/sparse/build.js";
import { diagonal, sparseTranspose } from "../../../linalg/sparse/matrix.js";
import { dot } from "../../../linalg/vector.js";
import type { OutputSeries } from "../../../model/outputs.js";
import { pick, selection } from "../../../space/indices.js";
import { asSparse } from "../../offline/full-order.js";
import { times } from "../../orthonormal-set.js";
import { BLOCK, type Compressed, Compressor, type Spectrum, spectrumOf } from "./snapshots.js";

/** A state of a full run that is worth keeping. */
export interface Sighting {
  readonly time: number;
  /** Its place among the times of an answer, if it has one. */
  readonly index?: number;
  readonly values: Float64Array;
  /** What the nonlinear terms read on the way to it, unless that is the state. */
  readonly operands?: readonly Float64Array[];
}

/** A whole state: its free part field by field, and the coefficients of the boundary shapes. */
export interface Packed {
  readonly fields: readonly Compressed[];
  readonly boundary: Float64Array;
}

export interface Snapshot extends Packed {
  readonly index?: number;
  readonly bindings: Bindings;
  readonly operands?: readonly Packed[];
}

/** What is kept of a full run. */
export interface Solved {
  readonly parameters: Bindings;
  readonly snapshots: readonly Snapshot[];
  /** The largest L² norm of a state, and the largest norm of each field. */
  readonly norm: number;
  readonly scales: readonly number[];
  readonly outputs: OutputSeries["outputs"];
}

export interface Field {
  readonly indices: Int32Array;
  /** Absent for a field that the L² norm leaves out, which is measured entry by entry. */
  readonly gram?: SparseMatrix;
  readonly compressor: Compressor;
}

/** A field that is this much smaller than the largest is rounding error. */
const NEGLIGIBLE = 1e-12;

export function blockOf(matrix: Matrix, rows: Int32Array, columns: Int32Array): SparseMatrix {
  const some = sparseProduct(selection(rows, matrix.rows), asSparse(matrix));
  return sparseProduct(some, sparseTranspose(selection(columns, matrix.columns)));
}

/** Full runs in compressed form. It holds one block of states at a time, and an orthonormal set for each field. */
export class Library {
  readonly fields: readonly Field[];

  constructor(
    readonly size: number,
    fields: readonly Int32Array[],
    private readonly gram: Matrix,
    readonly boundary: DenseMatrix,
    private readonly resolution: number,
  ) {
    this.fields = fields.map((indices) => {
      const block = blockOf(gram, indices, indices);
      const own = diagonal(block).every((entry) => entry > 0) ? block : undefined;
      return { indices, gram: own, compressor: new Compressor(indices.length, resolution, own) };
    });
  }

  /** `scales` are the fields' largest norms so far. */
  pack(states: readonly Float64Array[], scales: readonly number[] = []): Packed[] {
    const { size, boundary } = this;
    const noise = (NEGLIGIBLE / this.resolution) * Math.max(0, ...scales);
    const byField = this.fields.map(({ indices, compressor }, f) =>
      compressor.compress(
        states.map((state) => pick(state, indices)),
        Math.max(scales[f] ?? 0, noise),
      ),
    );
    return states.map((state, j) => ({
      fields: byField.map((vectors) => vectors[j]),
      boundary: new Float64Array(boundary.columns).map((_, k) => dot(column(boundary, k), state.subarray(size))),
    }));
  }

  /** `run` hands over its states, whose arrays it may reuse, and returns its outputs. */
  async take(
    parameters: Bindings,
    run: (see: (sighting: Sighting) => void) => Promise<Solved["outputs"]>,
  ): Promise<Solved> {
    const snapshots: Snapshot[] = [];
    const pending: Sighting[] = [];
    const scales = this.fields.map(() => 0);
    let norm = 0;
    const flush = (): void => {
      const block = pending.splice(0);
      if (block.length === 0) return;
      const states = this.pack(
        block.map(({ values }) => values),
        scales,
      );
      for (const { fields } of states)
        for (const [f, field] of fields.entries()) scales[f] = Math.max(scales[f], field.norm);
      const operands = block[0].operands?.map((_, k) => this.pack(block.map((one) => one.operands?.[k] ?? one.values)));
      for (const [j, { time, index }] of block.entries()) {
        const bindings = { ...parameters, [TIME]: time };
        snapshots.push({ ...states[j], index, bindings, operands: operands?.map((all) => all[j]) });
      }
    };
    const outputs = await run(({ values, operands, ...when }) => {
      norm = Math.max(
        norm,
        Math.sqrt(Math.abs(dot(values, times(this.gram, denseMatrix(values.length, 1, values)).values))),
      );
      if (pending.length === BLOCK) flush();
      pending.push({ ...when, values: values.slice(), operands: operands?.map((operand) => operand.slice()) });
    });
    flush();
    const least = 1e4 * NEGLIGIBLE * Math.max(...scales);
    return { parameters, snapshots, norm, scales: scales.map((scale) => Math.max(scale, least)), outputs };
  }

  /** The POD of a field, in which each run counts by its own size. So does each of the `extras`. */
  spectrum(f: number, runs: readonly Solved[], extras: readonly Packed[]): Spectrum {
    const scaled = ({ fields }: Packed, scale: number): { coordinates: Float64Array } => ({
      coordinates: fields[f].coordinates.map((entry) => entry / (scale || 1)),
    });
    return spectrumOf(
      this.fields[f].compressor.coordinates([
        ...runs.flatMap(({ snapshots, scales }) => snapshots.map((snapshot) => scaled(snapshot, scales[f]))),
        ...extras.map((extra) => scaled(extra, extra.fields[f].norm)),
      ]),
    );
  }

  /** The vectors over all free unknowns that have these coordinates in a field's set. */
  expand(f: number, coordinates: DenseMatrix): DenseMatrix {
    const { indices, compressor } = this.fields[f];
    const own = product(compressor.set.members(), this.padded(f, coordinates));
    const result = denseMatrix(this.size, own.columns);
    for (let j = 0; j < own.columns; j++)
      for (let i = 0; i < indices.length; i++) result.values[indices[i] + j * this.size] = own.values[i + j * own.rows];
    return result;
  }

  /** Coordinates from a time when a field's set was smaller, continued with zeros. */
  padded(f: number, matrix: DenseMatrix): DenseMatrix {
    const columns = Array.from({ length: matrix.columns }, (_, j) => ({ coordinates: column(matrix, j) }));
    return this.fields[f].compressor.coordinates(columns);
  }
}

/** The coefficients, in orthonormal axes, of a vector of the same set. Either may be from when that was smaller. */
export function along(axes: DenseMatrix, { coordinates }: Compressed): Float64Array {
  const fitted = new Float64Array(axes.rows);
  fitted.set(coordinates.subarray(0, axes.rows));
  return axes.values.length > 0 ? vectorProduct(axes, fitted, { left: "transpose" }) : new Float64Array(axes.columns);
}
