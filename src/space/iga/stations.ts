import { boxIndices, multiIndex, product } from "../../geometry/nurbs/tensor.js";
import { specialize } from "../coefficients.js";
import { pick } from "../indices.js";
import type { Slot } from "../space.js";
import { remembered, type Stations, type Taps } from "../stations.js";
import type { Quadrature } from "./blocks.js";

/** The Gauss points of a block, with a cell for each span. */
export function spanStations({ block, box, measure }: Quadrature, tests: readonly Slot[]): Stations {
  const { basis } = block;
  const tables = block.stations.map((_, axis) => basis.table(axis, 0));
  const sizes = tables.map(({ rows }) => rows);
  const widths = tables.map(({ rowStart }) => rowStart[1]);
  const perSpan = sizes.map((size, axis) => size / box.counts[axis]);
  const [cells, pointsPerCell, width] = [box.counts, perSpan, widths].map(product);
  const [points, functions] = [new Int32Array(cells * pointsPerCell), new Int32Array(cells * width)];
  for (let cell = 0; cell < cells; cell++) {
    const firsts = multiIndex(cell, box.counts).map((span, axis) => span * perSpan[axis]);
    const lows = firsts.map((first, axis) => tables[axis].columnIndex[first * widths[axis]]);
    points.set(boxIndices(sizes, firsts, perSpan), cell * pointsPerCell);
    functions.set(boxIndices(basis.counts, lows, widths), cell * width);
  }
  const dofs = functions.map((i) => block.dofs[i]);
  const starts = new Int32Array(cells).map((_, cell) => cell * pointsPerCell * width);

  const tapsOf = (slot: Slot): Taps => {
    const weights = new Float64Array(points.length * width);
    const products = new Float64Array(width);
    for (const { orders, factor } of block.terms(slot)) {
      const rows = orders.map((order, axis) => basis.table(axis, order).values);
      for (let k = 0; k < points.length; k++) {
        products[0] = factor[points[k]];
        for (let axis = 0, rest = points[k], length = 1; axis < rows.length; length *= widths[axis++]) {
          const first = (rest % sizes[axis]) * widths[axis];
          rest = Math.floor(rest / sizes[axis]);
          for (let j = widths[axis] - 1; j >= 0; j--)
            for (let i = 0; i < length; i++) products[j * length + i] = products[i] * rows[axis][first + j];
        }
        const own = Math.floor(k / pointsPerCell) * width;
        for (let i = 0; i < width; i++) weights[k * width + i] += products[i] * block.weights[functions[own + i]];
      }
    }
    return { width, dofs, weights, starts, step: width };
  };

  const [taps, { normal }] = [remembered(tapsOf), block];
  return {
    pointsPerCell,
    measure: pick(measure, points),
    tests,
    specialize: (expression) => specialize(expression, {}, box.regions, sizes.length),
    coordinate: (axis) => pick(block.map.points[axis], points),
    normal: normal && ((axis) => pick(normal.components[axis], points)),
    test: taps,
    trial: taps,
  };
}
