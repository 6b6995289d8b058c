import { isSpatial } from "../../equation/symbols.js";
import { type Bindings, tabulate } from "../../expression/compile.js";
import { AXES, type Expression, symbol } from "../../expression/tree.js";
import type { Facets } from "../../geometry/mesh.js";
import { denseMatrix, type Matrix, type SparseMatrix } from "../../linalg/matrix.js";
import { embed, toSparse } from "../../linalg/sparse/build.js";
import { combineSparse } from "../../linalg/sparse/combine.js";
import { type Pattern, withValues } from "../../linalg/sparse/matrix.js";
import { checkFinite } from "../coefficients.js";
import { delegate, partition, testedMeans } from "../delegate.js";
import type { Slot, Space } from "../space.js";
import type { Piece } from "./pieces.js";

/** Stands for both collars, without the ends of the interval. */
export const COLLARS: Facets = { cells: new Int32Array(0), local: new Uint8Array(0) };

/** The nodes of an interval keep their numbers. Those of the left collar follow, then those of the right, each ascending. */
class Collars {
  readonly size: number;
  /** Where each node lies, in steps from the left end. */
  readonly steps: Int32Array;
  private readonly patterns = new Map<number, Pattern>();

  constructor(
    readonly inner: number,
    readonly width: number,
  ) {
    this.size = inner + 2 * width;
    this.steps = new Int32Array(this.size).map((_, dof) =>
      dof < inner ? dof : dof < inner + width ? dof - inner - width : dof - width,
    );
  }

  /** The nodes beyond the left end (0) or the right one (1). */
  dofs(side: number): number[] {
    return Array.from({ length: this.width }, (_, k) => this.inner + side * this.width + k);
  }

  /** The nodes within `reach` steps of each node that is strictly inside. */
  private pattern(reach: number): Pattern {
    const { inner, width, size } = this;
    const known = this.patterns.get(reach);
    if (known) return known;
    const [rowStart, columnIndex] = [new Int32Array(size + 1), new Int32Array((inner - 2) * (2 * reach + 1))];
    for (let row = 1, filled = 0; row < inner - 1; rowStart[++row] = filled) {
      for (let j = Math.max(0, row - reach); j <= Math.min(inner - 1, row + reach); j++) columnIndex[filled++] = j;
      for (let j = row - reach; j < 0; j++) columnIndex[filled++] = inner + width + j;
      for (let j = inner; j <= row + reach; j++) columnIndex[filled++] = width + j;
    }
    const pattern = { rows: size, columns: size, rowStart: rowStart.fill(columnIndex.length, inner - 1), columnIndex };
    this.patterns.set(reach, pattern);
    return pattern;
  }

  differences(bands: Float64Array, strengths: Float64Array): SparseMatrix {
    const pattern = this.pattern(bands.findLastIndex((band) => band !== 0) + 1);
    const { rowStart, columnIndex } = pattern;
    const entries = new Float64Array(bands.length + 1);
    entries.set(bands, 1);
    entries[0] = -2 * bands.reduceRight((sum, band) => sum + band, 0);
    const values = new Float64Array(columnIndex.length);
    for (let row = 0; row < this.inner; row++) {
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
        values[k] = strengths[row] * entries[Math.abs(this.steps[columnIndex[k]] - row)];
    }
    return withValues(pattern, values);
  }
}

/**
 * Linear functions on a uniform interval with pieces of `nonlocal` as further trial slots. The collars, as wide as the
 * horizon, have nodes too, which take the value that is prescribed at their end of the interval.
 */
export function withCollars(space: Space, pieces: ReadonlyMap<Slot, Piece>): Space {
  const inner = space.size;
  const collars = new Collars(inner, Math.max(...[...pieces.values()].map(({ bands }) => bands.length - 1)));
  const { size, steps } = collars;
  const [low, high] = [space.positions.values[0], space.positions.values[inner - 1]];
  const positions = Float64Array.from(steps, (step) => low + (step * (high - low)) / (inner - 1));
  const square = (matrix: Matrix): SparseMatrix => embed(toSparse(matrix), size, size, 0, 0);
  const widened = <Holder extends { readonly rows: Matrix }>(holder: Holder): Holder => ({
    ...holder,
    rows: { ...toSparse(holder.rows), columns: size },
  });
  const padded = (values: Float64Array): Float64Array => {
    const all = new Float64Array(size);
    all.set(values);
    return all;
  };
  const sidesOf = (facets: Facets): number[] =>
    [0, 1].filter((side) => facets === COLLARS || space.dofsOn({ facets }).includes(side * (inner - 1)));

  /** Regions and the normal continue as they are at the end. */
  function onCollar(expression: Expression, bindings: Bindings, facets: Facets, side: number): Float64Array {
    const points = Float64Array.from(collars.dofs(side), (dof) => positions[dof]);
    const atEnd = [...expression.symbols]
      .filter((name) => isSpatial(name) && name !== AXES[0])
      .map((name) => [name, space.interpolate(symbol(name), bindings, facets).at(-side)]);
    const values = tabulate(
      expression,
      { ...bindings, ...Object.fromEntries(atEnd), [AXES[0]]: points },
      points.length,
    );
    checkFinite(values, values.length, (k) => [points[k]]);
    return values;
  }

  return {
    ...delegate(space),
    size,
    positions: denseMatrix(1, size, positions),
    operator(integrals, bindings) {
      const { taken, left } = partition(integrals, (trial) => pieces.has(trial));
      const far = taken.flatMap(({ trial, coefficient }) => {
        const bands = pieces.get(trial)?.bands;
        return bands ? [collars.differences(bands, testedMeans(space, coefficient, bindings))] : [];
      });
      const parts = [...far, ...(left.length > 0 ? [square(space.operator(left, bindings))] : [])];
      return parts.length === 1 ? parts[0] : combineSparse(parts.map((matrix) => ({ weight: 1, matrix })));
    },
    product: (integrals, bindings) => square(space.product(integrals, bindings)),
    load: (integrals, bindings) => padded(space.load(integrals, bindings)),
    functional: (integrals, bindings) => padded(space.functional(integrals, bindings)),
    dofsOn(support) {
      const { facets } = support;
      if (!facets) return space.dofsOn(support);
      const own = facets === COLLARS ? [] : space.dofsOn(support);
      return Int32Array.from([...own, ...sidesOf(facets).flatMap((side) => collars.dofs(side))]);
    },
    interpolate(expression, bindings = {}, facets = undefined) {
      if (!facets) return padded(space.interpolate(expression, bindings));
      const own = facets === COLLARS ? [] : space.interpolate(expression, bindings, facets);
      const outside = sidesOf(facets).flatMap((side) => [...onCollar(expression, bindings, facets, side)]);
      return Float64Array.from([...own, ...outside]);
    },
    nodes: (support) => widened(space.nodes(support)),
    picture: () => widened(space.picture()),
  };
}
