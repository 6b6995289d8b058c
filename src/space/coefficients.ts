import { isSpatial, NORMALS, regionOf } from "../equation/symbols.js";
import { type Bindings, compile, type Inputs } from "../expression/compile.js";
import { AXES, type Expression, substitute } from "../expression/tree.js";
import { formatPoint } from "../geometry/extent.js";
import { InputError } from "../support/errors.js";
import type { CellBatch } from "./cell-batch.js";
import type { Slot } from "./space.js";

export function symbolsIn(expressions: readonly Expression[]): Set<string> {
  return new Set(expressions.flatMap(({ symbols }) => [...symbols]));
}

export function regionsIn(expressions: readonly Expression[]): string[] {
  return [...symbolsIn(expressions)].flatMap((name) => regionOf(name) ?? []);
}

/**
 * An expression as it reads in the cells that lie in just these regions, with the bindings put in. What remains says
 * whether it vanishes there, is constant or varies.
 */
export function specialize(
  expression: Expression,
  bindings: Bindings,
  regions: readonly string[],
  dimension: number,
): Expression {
  const values: Record<string, number> = Object.create(null);
  const absent: string[] = [...AXES.slice(dimension), ...NORMALS.slice(dimension)];
  for (const name of expression.symbols) {
    const region = regionOf(name);
    if (region !== undefined) values[name] = regions.includes(region) ? 1 : 0;
    else if (absent.includes(name)) values[name] = 0;
    else if (!isSpatial(name) && Object.hasOwn(bindings, name)) values[name] = bindings[name];
  }
  return substitute(expression, values);
}

export function checkSlot(slot: Slot, dimension: number): void {
  if (slot > dimension) throw new InputError(`a ${dimension}D domain has no derivative along ${"xyz"[slot - 1]}`);
}

export function checkFinite(values: Float64Array, count: number, pointAt: (index: number) => number[]): void {
  for (let k = 0; k < count; k++) {
    if (Number.isFinite(values[k])) continue;
    throw new InputError(`the value at the point ${formatPoint(pointAt(k))} is ${values[k]}`, {
      hint: "Look for a division by zero, or a root or logarithm of a negative number.",
    });
  }
}

/** Gives a symbol's values at the present points of a batch. */
export type Source = () => Float64Array;

function geometrySource(batch: CellBatch, name: string): Source {
  const [axis, component] = [AXES, NORMALS].map((names: readonly string[]) => names.indexOf(name));
  if (axis >= 0) return () => batch.coordinate(axis);
  if (component < 0) throw new Error(`no value was given for the symbol ${name}`);
  if (batch.group.facet === undefined) {
    throw new InputError("the normal has no value inside the domain", { hint: "Use it on a side only." });
  }
  return () => batch.spread(batch.metric().normal[component]);
}

/** Evaluates specialised expressions at the present points of a batch. Each call overwrites the last one's arrays. */
export function sampler(
  expressions: readonly Expression[],
  batch: CellBatch,
  sources: ReadonlyMap<string, Source> = new Map(),
): () => readonly Float64Array[] {
  const distinct = new Map(expressions.map((expression) => [expression.key, expression]));
  const evaluator = compile([...distinct.values()]);
  const outputs = [...distinct.keys()].map(() => batch.allocate());
  const results = expressions.map(({ key }) => outputs[[...distinct.keys()].indexOf(key)]);
  const needed = [...symbolsIn(expressions)].map((name) => ({
    name,
    source: sources.get(name) ?? geometrySource(batch, name),
  }));
  const pointAt = (index: number): number[] => batch.point(index);
  return () => {
    const inputs: Inputs = Object.fromEntries(needed.map(({ name, source }) => [name, source()]));
    evaluator.fill(inputs, batch.size, outputs);
    for (const values of outputs) checkFinite(values, batch.size, pointAt);
    return results;
  };
}
