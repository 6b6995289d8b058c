import fc from "fast-check";
import { expect, it } from "vitest";
import { isSpatial } from "../../src/equation/symbols.js";
import { evaluate } from "../../src/expression/compile.js";
import { linearParts } from "../../src/expression/linear.js";
import { separate } from "../../src/expression/separate.js";
import { isZero } from "../../src/expression/tree.js";
import { point, read, smooth } from "./helpers.js";

function expectFaithful(tree, values) {
  const { products, remainder } = separate(tree, isSpatial);
  for (const { factor, shape } of products) {
    expect([...factor.symbols].some(isSpatial)).toBe(false);
    expect([...shape.symbols].every(isSpatial)).toBe(true);
  }
  const sum = products.reduce(
    (total, { factor, shape }) => total + evaluate(factor, values) * evaluate(shape, values),
    evaluate(remainder, values),
  );
  expect(sum).toBeCloseTo(evaluate(tree, values), 8);
  return { count: products.length, isWhole: isZero(remainder) };
}

it.each([
  ["40*exp(-t)*(1 + x)", 1],
  ["a*x + b*x + t*x", 1],
  ["(1 + a*x)^2", 3],
  ["exp(x/2 - t)*cos(y + t)", 2],
  ["1/(a*(2 + x))", 1],
  ["if(t < 1, x, a*y)", 2],
  ["1/if(x < 0.5, a, if(y < 0, b, 2))", 3],
  ["exp((x < 0.5)*a + (x >= 0.5)*b)", 4],
])("splits %s into %i products", (text, count) => {
  for (const x of [0.2, 0.8])
    expect(expectFaithful(read(text), { x, y: -0.4, t: 0.6, a: 1.5, b: 2.5 })).toEqual({ count, isWhole: true });
});

it("leaves only what does not split in the remainder", () => {
  const { products, remainder } = separate(read("t*x + exp(-(x - t)^2)"), isSpatial);
  expect(products).toHaveLength(1);
  expect(remainder.key).toBe(read("exp(-(x - t)^2)").key);
});

it("never changes a value", () => {
  fc.assert(
    fc.property(smooth, point, ([tree], values) => void expectFaithful(tree, values)),
    { numRuns: 300 },
  );
});

it("tells linear uses of a variable from others", () => {
  const parts = linearParts(read("x*(20 - a) + if(y < 0, 2*a, 1) + sign(b)"), (name) => name === "a" || name === "b");
  const values = { x: 3, y: -1 };
  expect([...parts.coefficients].map(([name, factor]) => [name, evaluate(factor, values)])).toEqual([["a", -1]]);
  expect(evaluate(parts.known, values)).toBe(60);
  expect(parts.nonlinear.key).toBe(read("sign(b)").key);
});
