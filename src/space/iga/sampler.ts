import { NORMALS } from "../../equation/symbols.js";
import { type Bindings, compile, type Evaluator } from "../../expression/compile.js";
import { AXES, type Expression, isZero } from "../../expression/tree.js";
import { InputError } from "../../support/errors.js";
import { checkFinite, checkSlot, specialize, symbolsIn } from "../coefficients.js";
import type { FieldSymbol, Slot } from "../space.js";
import type { Block } from "./block.js";
import { LAPLACIAN } from "./slots.js";

interface Program {
  /** The numbers of the expressions that do not vanish. */
  readonly kept: readonly number[];
  readonly symbols: ReadonlySet<string>;
  readonly evaluator: Evaluator;
}

const MOST_PROGRAMS = 256;

export function checkFirstOrder(slot: Slot, dimension: number): void {
  if (slot === LAPLACIAN) throw new InputError("bilap may stand in the equation only");
  checkSlot(slot, dimension);
}

/** Evaluates expressions on blocks. It keeps what it has compiled, since loads and errors are asked for at every step. */
export class Sampler {
  private readonly programs = new Map<string, Program>();

  constructor(private readonly dimension: number) {}

  /** The values of each expression in a block that lies in just these regions, or nothing where it vanishes there. */
  values(
    expressions: readonly Expression[],
    block: Block,
    regions: readonly string[],
    bindings: Bindings,
    fields: readonly FieldSymbol[] = [],
  ): (Float64Array | undefined)[] {
    const { kept, symbols, evaluator } = this.program(expressions, regions);
    const inputs: Record<string, number | Float64Array> = { ...bindings };
    for (const [axis, coordinate] of block.map.points.entries()) {
      inputs[AXES[axis]] = coordinate;
      if (!symbols.has(NORMALS[axis])) continue;
      if (!block.normal)
        throw new InputError("the normal has no value inside the domain", { hint: "Use it on a side only." });
      inputs[NORMALS[axis]] = block.normal.components[axis];
    }
    const functions = new Map<Float64Array, (slot: Slot) => Float64Array>();
    for (const { symbol, slot, dofs } of fields.filter((field) => symbols.has(field.symbol))) {
      checkFirstOrder(slot, this.dimension);
      const field = functions.get(dofs) ?? block.field(dofs);
      functions.set(dofs, field);
      inputs[symbol] = field(slot);
    }
    const outputs = kept.map(() => new Float64Array(block.size));
    evaluator.fill(inputs, block.size, outputs);
    for (const values of outputs) checkFinite(values, block.size, (q) => block.map.point(q));
    return expressions.map((_, k) => outputs[kept.indexOf(k)]);
  }

  private program(expressions: readonly Expression[], regions: readonly string[]): Program {
    const key = JSON.stringify([expressions.map((expression) => expression.key), regions]);
    const known = this.programs.get(key);
    if (known) return known;
    const local = expressions.map((expression) => specialize(expression, {}, regions, this.dimension));
    const kept = [...local.keys()].filter((k) => !isZero(local[k]));
    const program = { kept, symbols: symbolsIn(local), evaluator: compile(kept.map((k) => local[k])) };
    if (this.programs.size === MOST_PROGRAMS) this.programs.clear();
    this.programs.set(key, program);
    return program;
  }
}
