import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compile, evaluate, tabulate } from "../../src/expression/compile.js";
import { derivative } from "../../src/expression/derivative.js";
import { format } from "../../src/expression/format.js";
import { restoreExpressions, storeExpressions } from "../../src/expression/serialize.js";
import { InputError } from "../../src/support/errors.js";
import { point, read, smooth } from "./helpers.js";

const at = { x: 0.3, y: -0.7, t: 2, a: 1.5, b: 0 };

describe("the grammar", () => {
  it.each([
    ["-x^2", -0.09],
    ["2^3^2", 512],
    ["2**-1", 0.5],
    ["8/4/2 - 1 - 2", -2],
    ["1.5e1 + .5 + 1.0D+00", 16.5],
    ["0 < x < 0.5", 1],
    ["0 < x < 0.2", 0],
    ["x > 1 or y < 0 and t == 2", 1],
    ["if(b != 0, 1/b, 7)", 7],
    ["[x, y].y + [1, 2, 3][2]", 2.3],
    ["dot([[1, 2], [3, 4]]*[1, 1], [1, 10])", 73],
    ["clamp(t, 0, 1) + step(0) + sign(y) + floor(a) + max(1, 5, 3)", 7],
    ["2×π·x² − 1", 2 * Math.PI * 0.09 - 1],
    ["lap(x^2*y^3) + dt(t^3) + dtt(t^3)", 2 * (-0.7) ** 3 + 6 * 0.09 * -0.7 + 12 + 12],
  ])("reads %s", (text, value) => expect(evaluate(read(text), at)).toBeCloseTo(value, 12));

  it.each([
    ["2x", 2, /write 2\*x/],
    ["1 + sinn(x)", 5, /Did you mean "sin"/],
    ["x + (y", 7, /expected "\)"/],
    ["x + aa", 5, /Did you mean "a"/],
    ["a_t", 1, /dt\(a\)/],
    ["x $ y", 3, /no meaning/],
    ["sin(x, y)", 1, /takes 1 argument/],
    ["[1, 2] + [1, 2, 3]", 8, /do not fit/],
    ["z", 1, /dimension 2/],
    ["a(x + 1)", 1, /write a\*/],
    ["constructor(x)", 1, /no function/],
  ])("points at the fault in %s", (text, column, message) => {
    expect(() => read(text)).toThrow(message);
    expect(() => read(text)).toThrow(expect.objectContaining({ place: { column } }));
  });

  it("refuses deep nesting, and takes long sums", () => {
    expect(() => read(`${"(".repeat(5000)}1${")".repeat(5000)}`)).toThrow(/nested/);
    expect(() => read(`x${"[0]".repeat(5000)}`)).toThrow(/nested/);
    const sum = Array.from({ length: 3000 }, (_, k) => `sin(${k}*t)`).join(" + ");
    expect(evaluate(read(sum), at)).toBeCloseTo((Math.sin(3000) * Math.sin(2999)) / Math.sin(1), 9);
  });

  it("answers any text with a value or an input error", () => {
    const piece = fc.constantFrom(..."x a 1 0 ( ) [ ] , . + - * / ^ < = and sin if grad div dot dt ' ²".split(" "));
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
        try {
          return read(pieces.join(" ")) !== undefined;
        } catch (error) {
          return error instanceof InputError;
        }
      }),
      { numRuns: 3000 },
    );
  });
});

describe("trees", () => {
  it("keep their value through simplification, compilation, storage and printing", () => {
    fc.assert(
      fc.property(smooth, point, ([tree, plain], values) => {
        const [restored] = restoreExpressions(JSON.parse(JSON.stringify(storeExpressions([tree]))), () => true);
        expect(restored.key).toBe(tree.key);
        expect(evaluate(tree, values)).toBeCloseTo(plain(values), 8);
        const xs = Float64Array.from({ length: 300 }, (_, i) => i / 300);
        expect(tabulate(tree, { ...values, x: xs }, 300)[299]).toBeCloseTo(plain({ ...values, x: xs[299] }), 8);
        const text = format(tree);
        if (!text.endsWith("…")) expect(evaluate(read(text), values)).toBeCloseTo(plain(values), 2);
      }),
      { numRuns: 300 },
    );
  });

  it("do not hide an undefined value behind a condition", () => {
    const evaluator = compile([read("if(sqrt(x) > 1, 1, 2)"), read("if(x > 0, log(x), 0)")]);
    expect([...evaluator.at({ x: -1 })]).toEqual([Number.NaN, 0]);
  });

  it("store an infinity that stands in a branch", () => {
    const stored = JSON.parse(JSON.stringify(storeExpressions([read("if(x > 0, -1/0, 3)")])));
    const [tree] = restoreExpressions(stored, () => true);
    expect([evaluate(tree, { x: 1 }), evaluate(tree, { x: 0 })]).toEqual([Number.NEGATIVE_INFINITY, 3]);
  });

  it.each([[[["constructor", 0]]], [[["sin", 0]]], [[1, ["sin", 0, 0]]], [["secret"]], [[null]]])(
    "refuse the stored nodes %j",
    (nodes) => {
      expect(() => restoreExpressions({ nodes, roots: [0] }, (name) => name === "t")).toThrow(/damaged/);
    },
  );
});

describe("derivatives", () => {
  const difference = (f, values, h = 1e-4) => {
    const shifted = (k) => f({ ...values, x: values.x + k * h });
    return (8 * (shifted(1) - shifted(-1)) - shifted(2) + shifted(-2)) / (12 * h);
  };

  it("agree with difference quotients", () => {
    fc.assert(
      fc.property(smooth, point, ([tree, plain], values) => {
        const exact = evaluate(derivative(tree, "x"), values);
        expect(Math.abs(exact - difference(plain, values))).toBeLessThan(1e-7 * (1 + Math.abs(exact)));
      }),
    );
  });

  it.each(
    "tan(x) asin(x) acos(x) atan(x) atan2(x,x^2+y) sinh(x) cosh(x) asinh(x) acosh(x+1) atanh(x) exp(x) log(x) log10(x) sqrt(x) abs(y*x) erf(x) erfc(x) x^x a^x min(x,x^2) max(x,x^2) mittag_leffler(0.7,1.3,-9*x)".split(
      " ",
    ),
  )("know %s", (text) => {
    const tree = read(text);
    expect(evaluate(derivative(tree, "x"), at)).toBeCloseTo(
      difference((values) => evaluate(tree, values), at),
      8,
    );
  });
});
