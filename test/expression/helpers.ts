import fc from "fast-check";
import { Scope } from "../../src/equation/scope.js";
import { add, call, constant, multiply, power, symbol } from "../../src/expression/tree.js";

/** Reads an expression in x, y, t and the parameters a and b. */
export function read(text) {
  const scope = new Scope(2, []);
  for (const name of ["a", "b"]) scope.declare(name, "a parameter", {}, () => symbol(name));
  return scope.read({ text, place: (offset) => ({ column: offset + 1 }) });
}

/** Smooth expressions of moderate size, each with a plain function that computes it. */
export const smooth = fc.letrec((tie) => ({
  any: fc.oneof(
    { maxDepth: 4, depthSize: "large" },
    fc.oneof(
      fc.constantFrom("x", "y", "t", "a").map((name) => [symbol(name), (v) => v[name]]),
      fc.integer({ min: -3, max: 3 }).map((n) => [constant(n / 2), () => n / 2]),
    ),
    fc.tuple(tie("any"), tie("any")).map(([[p, f], [q, g]]) => [add(p, q), (v) => f(v) + g(v)]),
    fc.tuple(tie("any"), tie("any")).map(([[p, f], [q, g]]) => [multiply(p, q), (v) => f(v) * g(v)]),
    tie("any").map(([p, f]) => [power(p, constant(2)), (v) => f(v) ** 2]),
    tie("any").map(([p, f]) => [power(add(constant(1), multiply(p, p)), constant(-1)), (v) => 1 / (1 + f(v) ** 2)]),
    fc
      .tuple(fc.constantFrom("sin", "cos", "tanh"), tie("any"))
      .map(([name, [p, f]]) => [call(name, p), (v) => Math[name](f(v))]),
  ),
})).any;

const coordinate = fc.integer({ min: -1000, max: 1000 }).map((n) => n / 1000);
export const point = fc.record({ x: coordinate, y: coordinate, t: coordinate, a: coordinate });
