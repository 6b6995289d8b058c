// Sparse matrices as Kronecker matrices, so that they can be added to those without writing anything out.
import type { Combination } from "../algebra.js";
import type { AxisFactor, KroneckerMatrix, SparseMatrix } from "../matrix.js";
import { fromTriplets } from "../sparse/matrix.js";
import { shapeOf, strideOf } from "./axes.js";
import { type Frame, isCollocation, kroneckerMatrix, nodeCount, type Summand } from "./kronecker.js";

const knownShifts = new WeakMap<Frame["weights"], Map<string, AxisFactor>>();

/** The value some steps along an axis, less `own` times the node's. One object for each, so that like terms merge. */
function shiftOf(weights: Frame["weights"], axis: number, steps: number, own: number): AxisFactor {
  const known = knownShifts.get(weights) ?? new Map<string, AxisFactor>();
  const key = [axis, steps, own].join();
  const earlier = known.get(key);
  if (earlier) return earlier;
  const { length } = weights[axis];
  const rows = [...weights[axis].keys()].filter((row) => row + steps >= 0 && row + steps < length);
  const entries = [...rows.map(() => 1), ...rows.map(() => -own)];
  const matrix = fromTriplets(
    length,
    length,
    [...rows, ...rows],
    [...rows.map((row) => row + steps), ...rows],
    entries,
  );
  const factor = { axis, matrix };
  knownShifts.set(weights, known.set(key, factor));
  return factor;
}

/** Calls `visit` with the fields and the nodes of each entry. */
function eachEntry(
  frame: Frame,
  { rows, rowStart, columnIndex, values }: SparseMatrix,
  visit: (row: number, column: number, from: number, to: number, value: number) => void,
): void {
  const size = nodeCount(frame);
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      const [own, other] = [frame.rowPlaces[i], frame.columnPlaces[columnIndex[k]]];
      visit(Math.floor(own / size), Math.floor(other / size), own % size, other % size, values[k]);
    }
  }
}

/** A sparse factor for each pair of fields. */
function alongOneAxis(frame: Frame, matrix: SparseMatrix): Summand[] {
  const size = nodeCount(frame);
  const blocks = new Map<number, { row: number; column: number; triplets: number[][] }>();
  eachEntry(frame, matrix, (row, column, from, to, value) => {
    const block = blocks.get(row * frame.fieldCount + column) ?? { row, column, triplets: [[], [], []] };
    blocks.set(row * frame.fieldCount + column, block);
    block.triplets[0].push(from);
    block.triplets[1].push(to);
    block.triplets[2].push(value);
  });
  return [...blocks.values()].map(({ row, column, triplets: [from, to, values] }) => ({
    row,
    column,
    right: { axis: 0, matrix: fromTriplets(size, size, from, to, values) },
    diagonal: new Float64Array(size).fill(1),
  }));
}

/** A term for each arm of the stencil. Nothing if an arm runs along three axes. */
function asStencil(frame: Frame, matrix: SparseMatrix): Summand[] | undefined {
  const { weights, fieldCount } = frame;
  const [shape, size] = [shapeOf(weights), nodeCount(frame)];
  const strides = shape.map((_, axis) => strideOf(shape, axis));
  const arms = new Map<number, Summand & { readonly middle: number; readonly axes: number }>();
  const steps = shape.map(() => 0);
  const armOf = (row: number, column: number, from: number, to: number) => {
    let key = row * fieldCount + column;
    for (let axis = 0; axis < shape.length; axis++) {
      steps[axis] = (Math.floor(to / strides[axis]) % shape[axis]) - (Math.floor(from / strides[axis]) % shape[axis]);
      key = (2 * key + 1) * shape[axis] + steps[axis];
    }
    const known = arms.get(key);
    if (known) return known;
    const axes = [...shape.keys()].filter((axis) => steps[axis] !== 0);
    const [right, left] = axes.map((axis) => shiftOf(weights, axis, steps[axis], axes.length === 1 ? 1 : 0));
    const middle = left ? steps[left.axis] * strides[left.axis] : 0;
    const arm = { row, column, left, right, middle, axes: axes.length, diagonal: new Float64Array(size) };
    arms.set(key, arm);
    return arm;
  };
  eachEntry(frame, matrix, (row, column, from, to, value) => {
    if (value === 0) return;
    const { diagonal, middle, axes } = armOf(row, column, from, to);
    diagonal[from + middle] += value;
    if (axes === 1) armOf(row, column, from, from).diagonal[from] += value;
  });
  return [...arms.values()].some(({ axes }) => axes > 2) ? undefined : [...arms.values()];
}

/** The terms of a sparse matrix whose rows and columns are those of the frame, if it has such terms. */
export function sparseSummands(frame: Frame, matrix: SparseMatrix): Summand[] | undefined {
  return frame.weights.length === 1 ? alongOneAxis(frame, matrix) : asStencil(frame, matrix);
}

/** The frame of one whole field. */
export function fieldFrame(weights: Frame["weights"]): Frame {
  const places = new Int32Array(nodeCount({ weights })).map((_, node) => node);
  return { weights, fieldCount: 1, rowPlaces: places, columnPlaces: places };
}

/** The parts, with the sparse ones in the frame of a Kronecker matrix among them that is costly to write out. */
export function inOneFrame(parts: Combination): Combination {
  const frame = parts
    .map(({ matrix }) => matrix)
    .find((matrix): matrix is KroneckerMatrix => matrix?.kind === "kronecker" && !isCollocation(matrix));
  if (!frame) return parts;
  return parts.map((part) => {
    const { matrix } = part;
    const fits = matrix?.kind === "sparse" && matrix.rows === frame.rows && matrix.columns === frame.columns;
    const summands = fits && sparseSummands(frame, matrix);
    return summands ? { ...part, matrix: kroneckerMatrix(frame, summands) } : part;
  });
}
