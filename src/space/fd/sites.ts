import { NORMALS } from "../../equation/symbols.js";
import { compile } from "../../expression/compile.js";
import { AXES, type Expression } from "../../expression/tree.js";
import { InputError } from "../../support/errors.js";
import { checkFinite, symbolsIn } from "../coefficients.js";
import type { Lattice } from "./lattice.js";

/** The points at which an integrand is taken: nodes, or points halfway to the next node along some axes. */
export class Sites {
  private readonly coordinates: Float64Array[] = [];

  constructor(
    private readonly lattice: Lattice,
    /** The axes along which the points lie halfway. */
    readonly staggered: readonly number[],
    /** The node at or below each point, ascending. */
    readonly nodes: Int32Array,
    /** The volume, or on a side the area, that each point stands for. */
    readonly weights: Float64Array,
  ) {}

  /** Expressions in the coordinates and in symbols with the given values. */
  sample(expressions: readonly Expression[], given: Readonly<Record<string, Float64Array>> = {}): Float64Array[] {
    const { length } = this.nodes;
    const symbols = symbolsIn(expressions);
    if (NORMALS.some((name) => symbols.has(name))) {
      throw new InputError("the normal has no value inside the domain", { hint: "Use it on a side only." });
    }
    const inputs = { ...given };
    for (const [axis, name] of AXES.entries()) if (symbols.has(name)) inputs[name] = this.coordinate(axis);
    const samples = expressions.map(() => new Float64Array(length));
    compile(expressions).fill(inputs, length, samples);
    const pointAt = (k: number): number[] => this.lattice.lines.map((_, axis) => this.coordinate(axis)[k]);
    for (const values of samples) checkFinite(values, length, pointAt);
    return samples;
  }

  coordinate(axis: number): Float64Array {
    if (this.coordinates[axis]) return this.coordinates[axis];
    const { lattice, nodes } = this;
    const lines = lattice.lines[axis];
    const step = this.staggered.includes(axis) ? 1 : 0;
    const values = new Float64Array(nodes.length);
    for (let k = 0; k < nodes.length; k++) {
      const index = lattice.indexOf(nodes[k], axis);
      values[k] = (lines[index] + lines[index + step]) / 2;
    }
    this.coordinates[axis] = values;
    return values;
  }
}

/** The sites at the nodes whose weight is not zero. */
export function weightedSites(lattice: Lattice, staggered: readonly number[], weightOf: Float64Array): Sites {
  let count = 0;
  for (let node = 0; node < weightOf.length; node++) if (weightOf[node] > 0) count++;
  const [nodes, weights] = [new Int32Array(count), new Float64Array(count)];
  for (let node = 0, k = 0; k < count; node++) {
    if (!(weightOf[node] > 0)) continue;
    nodes[k] = node;
    weights[k++] = weightOf[node];
  }
  return new Sites(lattice, staggered, nodes, weights);
}
