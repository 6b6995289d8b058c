import { regionOf } from "../../equation/symbols.js";
import { type Bindings, compile } from "../../expression/compile.js";
import { AXES, type Expression } from "../../expression/tree.js";
import { adjoint } from "../../linalg/dense/matrix.js";
import { product } from "../../linalg/dense/products.js";
import { type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { InputError } from "../../support/errors.js";
import { checkFinite, checkSlot, symbolsIn } from "../coefficients.js";
import { pick } from "../indices.js";
import type { FieldSymbol, Slot } from "../space.js";
import { type Axis, derivativeAt } from "./axis.js";
import type { Boxes } from "./boxes.js";

/** A matrix for each axis, with a row for each point along it and a column for each degree of freedom. */
export type Tables = readonly DenseMatrix[];

/** Some of the crossings of lines along the two axes, numbered with x fastest. */
export class Sites {
  private readonly known = new Map<Slot, Tables>();

  constructor(
    private readonly boxes: Boxes,
    private readonly axes: readonly Axis[],
    readonly lines: readonly Float64Array[],
    /** The crossings that count. */
    readonly chosen: Int32Array,
    /** The components of the normal, on an edge. */
    private readonly normal: Bindings = {},
  ) {}

  /** What gives a slot of a function at the crossings. */
  tables(slot: Slot): Tables {
    checkSlot(slot, this.boxes.mesh.dimension);
    const tables =
      this.known.get(slot) ??
      this.axes.map(({ nodes, extension }, axis) =>
        product(derivativeAt(nodes, this.lines[axis], Number(axis === slot - 1)), extension),
      );
    this.known.set(slot, tables);
    return tables;
  }

  /** Expressions at the chosen crossings. */
  sample(expressions: readonly Expression[], bindings: Bindings, fields: readonly FieldSymbol[] = []): Float64Array[] {
    const inputs = [...symbolsIn(expressions)].map((name) => [name, this.input(name, bindings, fields)]);
    const { length } = this.chosen;
    const samples = expressions.map(() => new Float64Array(length));
    compile(expressions).fill(Object.fromEntries(inputs), length, samples);
    const pointAt = (k: number): number[] => this.point(this.chosen[k]).slice(0, this.boxes.mesh.dimension);
    for (const values of samples) checkFinite(values, length, pointAt);
    return samples;
  }

  /** Values at the chosen crossings as a matrix over all, with a row for each line along x. */
  spread(values: Float64Array): DenseMatrix {
    const matrix = denseMatrix(this.lines[0].length, this.lines[1].length);
    for (const [k, crossing] of this.chosen.entries()) matrix.values[crossing] = values[k];
    return matrix;
  }

  /** A slot at the chosen crossings, as a column for each. */
  columns(slot: Slot): DenseMatrix {
    const [x, y] = this.tables(slot).map(adjoint);
    const matrix = denseMatrix(x.rows * y.rows, this.chosen.length);
    let filled = 0;
    for (const crossing of this.chosen) {
      const [p, q] = [crossing % x.columns, Math.floor(crossing / x.columns)];
      for (let j = 0; j < y.rows; j++) {
        for (let i = 0; i < x.rows; i++) matrix.values[filled++] = x.values[i + p * x.rows] * y.values[j + q * y.rows];
      }
    }
    return matrix;
  }

  private point(crossing: number): number[] {
    const [x, y] = this.lines;
    return [x[crossing % x.length], y[Math.floor(crossing / x.length)]];
  }

  private input(name: string, bindings: Bindings, fields: readonly FieldSymbol[]): number | Float64Array {
    const field = fields.find(({ symbol }) => symbol === name);
    if (field) {
      const [x, y] = this.tables(field.slot);
      const alongX = product(x, denseMatrix(x.columns, y.columns, field.dofs));
      return pick(product(alongX, y, { right: "adjoint" }).values, this.chosen);
    }
    const atPoints = (value: (point: number[]) => number): Float64Array =>
      Float64Array.from(this.chosen, (crossing) => value(this.point(crossing)));
    const axis = (AXES as readonly string[]).indexOf(name);
    if (axis >= 0) return atPoints((point) => point[axis] ?? 0);
    const region = regionOf(name);
    if (region !== undefined) {
      const cells = new Set(this.boxes.mesh.regions.get(region));
      return atPoints((point) => Number(cells.has(this.boxes.cellAt(point))));
    }
    const value = this.normal[name] ?? bindings[name];
    if (value !== undefined) return value;
    throw new InputError("the normal has no value inside the domain", { hint: "Use it on a side only." });
  }
}
