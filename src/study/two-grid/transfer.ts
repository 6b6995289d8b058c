import { intervalAt } from "../../geometry/grid-lines.js";
import type { Solver } from "../../linalg/algebra.js";
import { column, type DenseMatrix, type Matrix, type SparseMatrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { withValues } from "../../linalg/sparse/matrix.js";
import type { Setting } from "../../space/discretize/setting.js";
import { countUp } from "../../space/indices.js";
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
  const rowStart = countUp(count + 1).map((row) => row * width);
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

  dispose(): void {
    this.collocation?.dispose();
  }
}
