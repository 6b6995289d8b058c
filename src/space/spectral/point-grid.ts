import { NORMALS } from "../../equation/symbols.js";
import { type Bindings, compile } from "../../expression/compile.js";
import { AXES, type Expression, substitute } from "../../expression/tree.js";
import { outerProduct, outerSum } from "../../linalg/tensor/axes.js";
import { InputError } from "../../support/errors.js";
import type { LineRule } from "../../support/gauss-legendre.js";
import { checkFinite, regionsIn, specialize, symbolsIn } from "../coefficients.js";

export function refuseRegions(): never {
  throw new InputError("the method chebyshev takes no regions, since one polynomial covers the whole domain", {
    hint: "Write a smooth formula in the coordinates, or use the method fe or fd.",
  });
}

/** The product of a rule along each axis of a box, or along one of its sides. */
export class PointGrid {
  /** The coordinates along each axis. */
  readonly lines: readonly Float64Array[];
  readonly weights: Float64Array;
  private readonly coordinates: Float64Array[] = [];

  /** A side is numbered 2 × axis, and one more at the high end, and lies at the coordinate `at`. */
  constructor(
    rules: readonly LineRule[],
    private readonly side?: { readonly number: number; readonly at: number },
  ) {
    const own = side
      ? rules.with(side.number >> 1, { points: Float64Array.of(side.at), weights: Float64Array.of(1) })
      : rules;
    this.lines = own.map(({ points }) => points);
    this.weights = outerProduct(own.map(({ weights }) => weights));
  }

  coordinate(axis: number): Float64Array {
    this.coordinates[axis] ??= outerSum(this.lines.map((line, other) => (other === axis ? line : line.map(() => 0))));
    return this.coordinates[axis];
  }

  /** Expressions at the points. `valuesOf` is asked for the symbols that neither the place nor the bindings give. */
  sample(
    expressions: readonly Expression[],
    bindings: Bindings,
    valuesOf: (symbol: string) => Float64Array | undefined = () => undefined,
  ): Float64Array[] {
    if (regionsIn(expressions).length > 0) refuseRegions();
    const local = expressions.map((expression) =>
      this.withNormal(specialize(expression, bindings, [], this.lines.length)),
    );
    const inputs: Record<string, Float64Array> = Object.create(null);
    for (const name of symbolsIn(local)) {
      const axis = (AXES as readonly string[]).indexOf(name);
      const values = axis >= 0 ? this.coordinate(axis) : valuesOf(name);
      if (values) inputs[name] = values;
    }
    const { length } = this.weights;
    const samples = local.map(() => new Float64Array(length));
    compile(local).fill(inputs, length, samples);
    for (const values of samples)
      checkFinite(values, length, (k) => this.lines.map((_, axis) => this.coordinate(axis)[k]));
    return samples;
  }

  withNormal(expression: Expression): Expression {
    if (!NORMALS.some((name) => expression.symbols.has(name))) return expression;
    if (!this.side)
      throw new InputError("the normal has no value inside the domain", { hint: "Use it on a side only." });
    const { number } = this.side;
    const normal = NORMALS.map((name, axis) => [name, axis === number >> 1 ? 2 * (number & 1) - 1 : 0]);
    return substitute(expression, Object.fromEntries(normal));
  }
}
