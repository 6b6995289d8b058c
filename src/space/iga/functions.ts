import { continuityAt, functionCount, refinedBasis, type SplineBasis } from "../../geometry/nurbs/basis.js";
import { numberAcross } from "../../geometry/nurbs/numbering.js";
import { netSizes, type Patch, refinePatch } from "../../geometry/nurbs/patch.js";
import type { KnotSpans } from "../../geometry/nurbs/span-mesh.js";
import { boxIndices, multiIndex, product } from "../../geometry/nurbs/tensor.js";
import { type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import type { Pattern } from "../../linalg/sparse/matrix.js";
import { checkPatternSize } from "../pattern.js";
import type { SpanBox } from "./boxes.js";

/** The functions wᵢ Bᵢ / W of one patch, where W is the denominator of its map. */
export interface PatchFunctions {
  /** The map as it was given, which is the cheapest to evaluate. */
  readonly map: Patch;
  readonly bases: readonly SplineBasis[];
  readonly weights: Float64Array;
  readonly dofs: Int32Array;
}

export interface SplineFunctions {
  readonly patches: readonly PatchFunctions[];
  /** The control points. */
  readonly positions: DenseMatrix;
}

/** For each function, the first one whose support overlaps its own, and how many do. */
function neighbours(basis: SplineBasis): { lows: number[]; counts: number[] } {
  const { degree, knots } = basis;
  const [lows, counts]: number[][] = [[], []];
  for (let i = 0, low = 0, high = 0; i < functionCount(basis); i++) {
    while (knots[low + degree + 1] <= knots[i]) low++;
    while (knots[high] < knots[i + degree + 1]) high++;
    lows.push(low);
    counts.push(high - low);
  }
  return { lows, counts };
}

function pairCount(bases: readonly (readonly SplineBasis[])[]): number {
  const along = (basis: SplineBasis): number => neighbours(basis).counts.reduce((a, b) => a + b);
  return bases.reduce((sum, ofPatch) => sum + product(ofPatch.map(along)), 0);
}

export function splineFunctions(spans: KnotSpans, degree: number, continuity: number): SplineFunctions {
  const bases = spans.patches.map((patch, p) =>
    patch.bases.map((basis, axis) => refinedBasis(basis, degree, spans.breaks[p][axis], continuity)),
  );
  checkPatternSize(pairCount(bases), 0);
  const refined = spans.patches.map((patch, p) => refinePatch(patch, bases[p]));
  const { count, numbers } = numberAcross(spans, refined.map(netSizes));
  const positions = denseMatrix(bases[0].length, count);
  const patches = refined.map(({ net, weights }, p) => {
    net.forEach((row, axis) => {
      for (let i = 0; i < row.length; i++) positions.values[numbers[p][i] * net.length + axis] = row[i] / weights[i];
    });
    return { map: spans.patches[p], bases: bases[p], weights, dofs: numbers[p] };
  });
  return { patches, positions };
}

/** Couples the functions whose supports overlap. */
export function patternOf({ patches, positions: { columns: size } }: SplineFunctions): Pattern {
  const copies: [patch: number, index: number][][] = Array.from({ length: size }, () => []);
  for (const [p, { dofs }] of patches.entries()) for (const [i, dof] of dofs.entries()) copies[dof].push([p, i]);
  const ranges = patches.map(({ bases }) => bases.map(neighbours));
  const sizes = patches.map(netSizes);
  const rowStart = new Int32Array(size + 1);
  const columns = new Int32Array(pairCount(patches.map(({ bases }) => bases)));
  const lastRow = new Int32Array(size).fill(-1);
  for (let row = 0, filled = 0; row < size; row++) {
    let ascends = true;
    for (const [p, index] of copies[row]) {
      const at = multiIndex(index, sizes[p]);
      const starts = at.map((i, axis) => ranges[p][axis].lows[i]);
      const counts = at.map((i, axis) => ranges[p][axis].counts[i]);
      const [others, { dofs }] = [boxIndices(sizes[p], starts, counts), patches[p]];
      for (let k = 0; k < others.length; k++) {
        const column = dofs[others[k]];
        if (lastRow[column] === row) continue;
        lastRow[column] = row;
        ascends &&= filled === rowStart[row] || columns[filled - 1] < column;
        columns[filled++] = column;
      }
    }
    if (!ascends) columns.subarray(rowStart[row], filled).sort();
    rowStart[row + 1] = filled;
  }
  return { rows: size, columns: size, rowStart, columnIndex: columns.slice(0, rowStart[size]) };
}

/** Whether a box ends inside its patch at a knot across which the functions cannot have a kink. */
export function endsOnSmoothKnot({ patches }: SplineFunctions, { breaks }: KnotSpans, box: SpanBox): boolean {
  return patches[box.patch].bases.some(
    (basis, axis) =>
      axis !== (box.side ?? -1) >> 1 &&
      [0, box.counts[axis]].some(
        (offset) => continuityAt(basis, breaks[box.patch][axis][box.starts[axis] + offset]) > 0,
      ),
  );
}
