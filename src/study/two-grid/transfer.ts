import { intervalAt } from "../../geometry/grid-lines.js";
import type { Solver } from "../../linalg/algebra.js";
import { column, type DenseMatrix, type Matrix, type SparseMatrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { withValues } from "../../linalg/sparse/matrix.js";
import type { Setting } from "../../space/discretize/setting.js";
import { type Space, VALUE } from "../../space/space.js";

/** The rows that give a function of the space at some points. */
function pointRows(space: Space, points: DenseMatrix): SparseMatrix {
  const rows = Array.from({ length: points.columns }, (_, k) => space.pointRow([...column(points, k)], VALUE));
  const rowStart = new Int32Array(rows.length + 1);
  for (const [k, { dofs }] of rows.entries()) rowStart[k + 1] = rowStart[k] + dofs.length;
  const [columnIndex, values] = [new Int32Array(rowStart[rows.length]), new Float64Array(rowStart[rows.length])];
  for (const [k, { dofs, weights }] of rows.entries()) {
    columnIndex.set(dofs, rowStart[k]);
    values.set(weights, rowStart[k]);
  }
  return withValues({ rows: rows.length, columns: space.size, rowStart, columnIndex }, values);
}

/** The rows that interpolate linearly along each axis between the nodes of a grid, which run with x fastest. */
function multilinearRows(lines: readonly Float64Array[], { columns: count, values: at }: DenseMatrix): SparseMatrix {
  const width = 2 ** lines.length;
  const [columnIndex, values] = [new Int32Array(count * width), new Float64Array(count * width).fill(1)];
  let stride = 1;
  for (const [axis, line] of lines.entries()) {
    for (let point = 0; point < count; point++) {
      const x = at[point * lines.length + axis];
      const cell = intervalAt(line, x);
      const share = (x - line[cell]) / (line[cell + 1] - line[cell]);
      for (let corner = 0, k = point * width; corner < width; corner++, k++) {
        const side = (corner >> axis) & 1;
        columnIndex[k] += (cell + side) * stride;
        values[k] *= side ? share : 1 - share;
      }
    }
    stride *= line.length;
  }
  const rowStart = new Int32Array(count + 1);
  for (let row = 1; row <= count; row++) rowStart[row] = row * width;
  return withValues({ rows: count, columns: stride, rowStart, columnIndex }, values);
}

/** Locating each point would take longer than the run, where a whole grid of the lowest degree needs no search. */
function samplingFactors({ problem, space }: Setting, points: DenseMatrix): Matrix[] {
  const { method, options } = problem.space;
  const lines = space.mesh.gridLines;
  if (!lines || !["fd", "fe", "fve"].includes(method) || (options.degree ?? 1) !== 1) return [pointRows(space, points)];
  return [space.picture().rows, multilinearRows(lines, points)];
}

/** Interpolates the states of one discretisation in the space of another. The meshes need not be nested. */
export class Transfer {
  /** Applied in turn, they give a function at the positions of the other space. */
  private readonly factors: readonly { matrix: Matrix; image: Float64Array }[];
  /** Where degrees of freedom are not values: what finds them from the values at their positions. */
  private readonly collocation?: Solver;

  constructor(
    private readonly from: Setting,
    private readonly to: Setting,
  ) {
    const { positions, isModal } = to.space;
    this.factors = samplingFactors(from, positions).map((matrix) => ({ matrix, image: new Float64Array(matrix.rows) }));
    if (isModal) this.collocation = nativeAlgebra.factorize(pointRows(to.space, positions), { method: "direct" });
  }

  apply(state: Float64Array): Float64Array {
    const { from, to } = this;
    const result = new Float64Array(to.layout.stateSize);
    for (const field of to.problem.equations.keys()) {
      let values = from.layout.fieldOf(state, field);
      for (const { matrix, image } of this.factors) {
        nativeAlgebra.multiply(matrix, values, image);
        values = image;
      }
      this.collocation?.solve(values);
      to.layout.addField(result, field, values);
    }
    return result;
  }

  /** Functions of the first space, a column each, at the free unknowns of the other, if that has one nodal field. */
  basis(): SparseMatrix | undefined {
    const { matrix } = this.factors[this.factors.length - 1];
    const { layout, space } = this.to;
    if (this.collocation || matrix.kind !== "sparse" || layout.stateSize !== space.size) return undefined;
    const indices = layout.indicesOf(0);
    const rowStart = new Int32Array(layout.freeCount + 1);
    const [columnIndex, values] = [new Int32Array(matrix.values.length), new Float64Array(matrix.values.length)];
    let count = 0;
    for (let node = 0; node < indices.length; node++) {
      if (indices[node] >= layout.freeCount) continue;
      for (let k = matrix.rowStart[node]; k < matrix.rowStart[node + 1]; k++) {
        columnIndex[count] = matrix.columnIndex[k];
        values[count++] = matrix.values[k];
      }
      rowStart[indices[node] + 1] = count;
    }
    const pattern = { rows: layout.freeCount, columns: matrix.columns, rowStart };
    return withValues({ ...pattern, columnIndex: columnIndex.subarray(0, count) }, values.subarray(0, count));
  }

  dispose(): void {
    this.collocation?.dispose();
  }
}
