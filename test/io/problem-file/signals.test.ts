import fc from "fast-check";
import { expect, it } from "vitest";
import { evaluate } from "../../../src/expression/compile.js";
import { derivative } from "../../../src/expression/derivative.js";
import { restoreExpressions, storeExpressions } from "../../../src/expression/serialize.js";
import { signal, substitute } from "../../../src/expression/tree.js";
import { defineProblem, InputError, openModel, reduce, solve } from "../../../src/index.js";
import { scratchFolder } from "../../support/scratch.js";

const file = scratchFolder();
const table = file("ramp.csv", "Test rig 4\nLoad (kN);Time (s);Other\n0;0;1\n2;0,5;1\n-1;2;1\n");
const near = (values, digits = 12) => [...values].map((value) => expect.closeTo(value, digits));

async function sampled(g, points) {
  const problem = defineProblem({
    equation: "dt(u) = 0",
    define: { g },
    time: { points },
    outputs: { g: "g", slope: "dt(g)" },
  });
  const { outputs, warnings } = await solve(problem);
  return { g: [...outputs.g], slope: [...outputs.slope], warnings };
}

it("interpolates a table with uneven times", async () => {
  expect(await sampled({ file: table, column: "load", scale: 10 }, [0.25, 0.5, 1, 2])).toEqual({
    g: near([0, 10, 20, 10, -10]),
    slope: near([40, 40, 10, -20, -20]),
    warnings: [],
  });
});

it("says what it assumes outside the record", async () => {
  const late = file("late.csv", "1,3\n2,5\n");
  expect(await sampled({ file: late }, [3])).toMatchObject({
    g: [3, 5],
    warnings: [expect.stringMatching(/starts at t = 1.*held at 3/), expect.stringMatching(/ends at t = 2.*held at 5/)],
  });
  expect(await sampled({ file: late, outside: "zero" }, [1.5, 3])).toMatchObject({ g: [0, 4, 0], warnings: [] });
  expect(await sampled({ file: file("even.csv", "1\n2\n4\n8\n"), step: 0.3 }, [0.9])).toMatchObject({
    g: near([1, 8]),
    warnings: [],
  });
});

it.each(["NPTS=    4, DT=   .0100 SEC,", "    4    0.01000    NPTS, DT"])("reads a PEER record: %s", async (header) => {
  const text = `PEER RECORD\r\nSomewhere, 1/1/2000, 90\r\nUNITS OF G\r\n${header}\r\n  .1000E-01-.2000E-01  .3000E-01\r\n .4000D-01 0.0\r\n`;
  expect(await sampled({ file: file("a.AT2", text) }, [0.01, 0.025, 0.03, 0.04])).toMatchObject({
    g: near([0.01, -0.02, 0.035, 0.04, 0]),
    warnings: [expect.stringMatching(/ends at t = 0.03.*taken as 0/)],
  });
  await expect(sampled({ file: file("b.at2", text.slice(0, -17)) }, [1])).rejects.toThrow(/4 points, but holds 3/);
  fc.assert(
    fc.property(fc.nat(text.length), fc.string({ maxLength: 2 }), (at, insert) => {
      const damaged = file("c.AT2", text.slice(0, at) + insert + text.slice(at + 1));
      try {
        defineProblem({ equation: "dt(u) = g", define: { g: { file: damaged } } });
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
  );
});

it.each([
  [{ file: table }, /Pick one with "column": Load, Other/],
  [{ file: table, column: "Laod" }, /Did you mean "Load"/],
  [{ file: table, colum: 1 }, /Did you mean "column"/],
  [{ file: table, column: 1, outside: "loop" }, /hold or zero/],
  [{ file: table, column: 3, time: 1 }, /ramp.csv:5: the times must ascend/],
  [{ file: file("one.csv", "1\n2\n") }, /"step"/],
  [{ file: file("row.csv", "1,2\n") }, /two times/],
])("refuses a faulty signal: %#", async (g, message) => {
  await expect(sampled(g, [1])).rejects.toThrow(message);
});

it("has no second derivative", () => {
  expect(() => defineProblem({ equation: "dt(u) = dtt(g)", define: { g: { file: table, column: 1 } } })).toThrow(
    /jumps/,
  );
});

it("is stored with its slope", () => {
  const g = signal({ name: "g", times: [0, 1, 3], values: [0, 2, 1], outside: "hold" });
  const stored = JSON.parse(JSON.stringify(storeExpressions([g, derivative(g, "t")])));
  const restored = restoreExpressions(stored, () => true);
  expect(restored.map((expression) => evaluate(expression, { t: 2 }))).toEqual([1.5, -0.5]);
  expect(restored.map((expression) => evaluate(substitute(expression, { t: 0.5 })))).toEqual([1, 2]);
  stored.nodes[0].times[1] = "a";
  expect(() => restoreExpressions(stored, () => true)).toThrow(InputError);
});

it("acts as its formula does in loads, conditions and coefficients, and in a saved model", async () => {
  const rod = (g, equation) =>
    defineProblem({
      equation,
      domain: { interval: [0, 1], cells: 20 },
      parameters: { k: [1, 2] },
      define: { g },
      boundary: { left: "u = g" },
      time: { end: 2, steps: 40 },
      outputs: { y: "u(0.5)*(2 + g)" },
    });
  const [record, formula] = [{ file: table, column: 1 }, "if(t < 0.5, 4*t, 3 - 2*t)"];
  const varying = "dt(u) = k*(2 + g)*lap(u) + sin(x*g)";
  expect([...(await solve(rod(record, varying))).outputs.y]).toEqual(
    near((await solve(rod(formula, varying))).outputs.y),
  );
  const fixed = "dt(u) = k*lap(u) + x*g";
  const { outputs, bounds } = openModel((await reduce(rod(record, fixed))).toBytes()).query({ k: 1.5 });
  for (const [n, value] of (await solve(rod(formula, fixed))).outputs.y.entries()) {
    expect(Math.abs(outputs.y[n] - value)).toBeLessThanOrEqual(bounds.y[n]);
    expect(bounds.y[n]).toBeLessThan(0.05);
  }
});
