import type { SparseMatrix } from "../../linalg/matrix.js";
import { type Pattern, withValues } from "../../linalg/sparse/matrix.js";
import { checkPatternSize } from "../pattern.js";
import type { Lattice } from "./lattice.js";
import type { Term } from "./terms.js";

/** The steps from a node to those in its row, in the order of their numbers. */
type Stencil = readonly (readonly number[])[];

/** A node and its neighbours along the axes, with whatever else the terms couple, and the mirror images of that. */
function stencilOf({ lines }: Lattice, terms: readonly Term[]): Stencil {
  const star = [-1, ...lines.keys()].map((along) => lines.map((_, axis) => (axis === along ? 1 : 0)));
  const coupled = terms.flatMap(({ test, trial }) =>
    test.flatMap((row) => trial.map((column) => column.steps.map((step, axis) => step - row.steps[axis]))),
  );
  const all = [...star, ...coupled].flatMap((steps) => [steps, steps.map((step) => 0 - step)]);
  return [...new Map(all.map((steps) => [steps.join(), steps])).values()].sort(
    (a, b) => a.map((step, axis) => step - b[axis]).findLast(Boolean) ?? 0,
  );
}

function patternOf(lattice: Lattice, stencil: Stencil): Pattern {
  const { lines, size } = lattice;
  const entries = stencil.reduce(
    (sum, steps) => sum + lines.reduce((count, { length }, axis) => count * (length - Math.abs(steps[axis])), 1),
    0,
  );
  checkPatternSize(entries, 0);
  const [rowStart, columnIndex] = [new Int32Array(size + 1), new Int32Array(entries)];
  const width = lines[0].length;
  const staysInside = (node: number, axis: number, step: number): boolean =>
    lines[axis][lattice.indexOf(node, axis) + step] !== undefined;
  for (let first = 0, filled = 0; first < size; first += width) {
    const kept = stencil.filter((steps) => steps.every((step, axis) => axis === 0 || staysInside(first, axis, step)));
    const along = Int32Array.from(kept, ([step]) => step);
    const offsets = Int32Array.from(kept, (steps) => lattice.offset(steps));
    for (let i = 0; i < width; i++) {
      for (let k = 0; k < along.length; k++) {
        if (i + along[k] >= 0 && i + along[k] < width) columnIndex[filled++] = first + i + offsets[k];
      }
      rowStart[first + i + 1] = filled;
    }
  }
  return { rows: size, columns: size, rowStart, columnIndex };
}

function addEntries(matrix: SparseMatrix, term: Term, toRow: number, toColumn: number, weight: number): void {
  const { rowStart, columnIndex, values } = matrix;
  const { nodes, strengths } = term;
  for (let k = 0; k < nodes.length; k++) {
    const column = nodes[k] + toColumn;
    let entry = rowStart[nodes[k] + toRow];
    while (columnIndex[entry] < column) entry++;
    values[entry] += weight * strengths[k];
  }
}

/** Sums terms into matrices. All share one pattern, but for those whose terms reach beyond the nearest neighbours. */
export function matrixAssembler(lattice: Lattice): (terms: readonly Term[]) => SparseMatrix {
  const patterns = new Map<string, Pattern>();
  return (terms) => {
    const stencil = stencilOf(lattice, terms);
    const pattern = patterns.get(stencil.join()) ?? patternOf(lattice, stencil);
    patterns.set(stencil.join(), pattern);
    const matrix = withValues(pattern, new Float64Array(pattern.columnIndex.length));
    for (const term of terms) {
      for (const row of term.test) {
        for (const column of term.trial) {
          addEntries(matrix, term, lattice.offset(row.steps), lattice.offset(column.steps), row.weight * column.weight);
        }
      }
    }
    return matrix;
  };
}

/** Sums terms whose trial function is 1. */
export function assembleVector(lattice: Lattice, terms: readonly Term[]): Float64Array {
  const vector = new Float64Array(lattice.size);
  for (const { nodes, strengths, test } of terms) {
    for (const { steps, weight } of test) {
      const offset = lattice.offset(steps);
      for (let k = 0; k < nodes.length; k++) vector[nodes[k] + offset] += weight * strengths[k];
    }
  }
  return vector;
}
