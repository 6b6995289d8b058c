import { addAlong, type Orders, product, type TensorBasis } from "../../geometry/nurbs/tensor.js";
import type { SparseMatrix } from "../../linalg/matrix.js";
import { sparseTranspose } from "../../linalg/sparse/matrix.js";
import type { Slot } from "../space.js";
import type { Block } from "./block.js";
import { addTimes } from "./slots.js";

/** A coefficient at the points of a block, with the quadrature weights in it. */
export interface SampledEntry {
  readonly test: Slot;
  readonly trial: Slot;
  readonly values: Float64Array;
}

/** The pairs of functions along one axis that overlap. Those of function i are numbered from `starts[i]`. */
interface Pairs {
  /** The first partner of each function. */
  readonly lows: Int32Array;
  readonly starts: Int32Array;
}

interface Term {
  readonly test: Orders;
  readonly trial: Orders;
  readonly values: Float64Array;
}

const NO_AXIS: Pairs = { lows: Int32Array.of(0), starts: Int32Array.of(0, 1) };

function pairsOf({ rows, columns, rowStart, columnIndex }: SparseMatrix): Pairs {
  const lows = new Int32Array(columns).fill(columns);
  const starts = new Int32Array(columns + 1);
  for (let q = 0; q < rows; q++) {
    const [first, last] = [columnIndex[rowStart[q]], columnIndex[rowStart[q + 1] - 1]];
    for (let i = first; i <= last; i++) {
      lows[i] = Math.min(lows[i], first);
      starts[i + 1] = last + 1 - lows[i];
    }
  }
  for (let i = 0; i < columns; i++) starts[i + 1] += starts[i];
  return { lows, starts };
}

/** The product of each pair's functions, with a row for each pair and a column for each station. */
function pairTable({ lows, starts }: Pairs, test: SparseMatrix, trial: SparseMatrix): SparseMatrix {
  const { rows, columnIndex: functions } = test;
  const width = test.rowStart[1];
  const columnIndex = new Int32Array(rows * width * width);
  const values = new Float64Array(columnIndex.length);
  for (let a = 0, k = 0; a < functions.length; a++) {
    for (let b = a - (a % width), end = b + width; b < end; b++, k++) {
      columnIndex[k] = starts[functions[a]] + functions[b] - lows[functions[a]];
      values[k] = test.values[a] * trial.values[b];
    }
  }
  const rowStart = test.rowStart.map((start) => start * width);
  return sparseTranspose({ kind: "sparse", rows, columns: starts[lows.length], rowStart, columnIndex, values });
}

function addProduct(sums: Float64Array, a: Float64Array, b: Float64Array, c: Float64Array): void {
  for (let q = 0; q < sums.length; q++) sums[q] += a[q] * b[q] * c[q];
}

/** The form in derivatives by the parameters. */
function pullBack(block: Block, entries: readonly SampledEntry[]): Term[] {
  const terms = new Map<string, Term>();
  for (const { test, trial, values } of entries) {
    for (const a of block.terms(test)) {
      for (const b of block.terms(trial)) {
        const key = `${a.orders} ${b.orders}`;
        const term = terms.get(key) ?? { test: a.orders, trial: b.orders, values: new Float64Array(block.size) };
        addProduct(term.values, values, a.factor, b.factor);
        terms.set(key, term);
      }
    }
  }
  return [...terms.values()];
}

/**
 * Sum factorisation: turns the stations into pairs along the
 * axes from `axis` on, the last first. Terms that differ only along axes that are done are added before the next.
 */
function contract(basis: TensorBasis, pairs: readonly Pairs[], terms: readonly Term[], axis: number): Float64Array {
  if (axis === pairs.length) return terms[0].values;
  const stride = product(pairs.slice(0, axis).map((_, earlier) => basis.table(earlier, 0).rows));
  const keyOf = ({ test, trial }: Term): string => `${test[axis]} ${trial[axis]}`;
  const add = (key: string, sums?: Float64Array): Float64Array => {
    const group = terms.filter((term) => keyOf(term) === key);
    const [{ test, trial }] = group;
    const table = pairTable(pairs[axis], basis.table(axis, test[axis]), basis.table(axis, trial[axis]));
    return addAlong(table, contract(basis, pairs, group, axis + 1), stride, sums);
  };
  const [first, ...others] = new Set(terms.map(keyOf));
  return others.reduce((sums, key) => add(key, sums), add(first));
}

/** Adds a block's share of a bilinear form to a matrix. `places` is room for an index for each column. */
export function addMatrix(
  matrix: SparseMatrix,
  block: Block,
  entries: readonly SampledEntry[],
  places: Int32Array,
): void {
  const { basis, dofs, weights } = block;
  const terms = pullBack(block, entries);
  if (terms.length === 0) return;
  const pairs = block.stations.map((_, axis) => pairsOf(basis.table(axis, 0)));
  const sums = contract(basis, pairs, terms, 0);
  const { rowStart, columnIndex, values } = matrix;
  const [x, y = NO_AXIS, z = NO_AXIS] = pairs;
  const [nx, ny] = [x.lows.length, y.lows.length];
  const [pairsX, pairsY] = [x.starts[nx], y.starts[ny]];
  for (let test = 0; test < dofs.length; test++) {
    const i = test % nx;
    const j = Math.floor(test / nx) % ny;
    const k = Math.floor(test / (nx * ny));
    for (let entry = rowStart[dofs[test]]; entry < rowStart[dofs[test] + 1]; entry++)
      places[columnIndex[entry]] = entry;
    for (let c = z.starts[k]; c < z.starts[k + 1]; c++) {
      for (let b = y.starts[j]; b < y.starts[j + 1]; b++) {
        const line = pairsX * (b + pairsY * c);
        let trial = x.lows[i] + nx * (y.lows[j] + b - y.starts[j] + ny * (z.lows[k] + c - z.starts[k]));
        for (let a = x.starts[i]; a < x.starts[i + 1]; a++, trial++) {
          values[places[dofs[trial]]] += sums[line + a] * weights[test] * weights[trial];
        }
      }
    }
  }
}

/** Adds a block's share of a linear form to a vector. The entries' trial slots are not used. */
export function addVector(vector: Float64Array, block: Block, entries: readonly SampledEntry[]): void {
  const { basis, dofs, weights } = block;
  const terms = new Map<string, { orders: Orders; sums: Float64Array }>();
  for (const { test, values } of entries) {
    for (const { orders, factor } of block.terms(test)) {
      const term = terms.get(orders.join()) ?? { orders, sums: new Float64Array(block.size) };
      addTimes(term.sums, values, factor);
      terms.set(orders.join(), term);
    }
  }
  for (const { orders, sums } of terms.values()) {
    const moments = basis.moments(sums, orders);
    for (let i = 0; i < dofs.length; i++) vector[dofs[i]] += moments[i] * weights[i];
  }
}
