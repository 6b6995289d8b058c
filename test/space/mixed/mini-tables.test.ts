import { describe, expect, test } from "vitest";
import { discretize } from "../../../src/space/discretize/index.js";
import { example, expectWithin, type Rows, tablesOf } from "../runs.js";
import { type Last, last, problemOf, UNIT, WHOLE_TABLES } from "./runs.js";

const tables = tablesOf<Record<string, Rows>>("incompressible-solid");

const square = (cells: number, side = UNIT): object => ({ rectangle: [side, side], cells, shape: "triangle" });

describe("Wang, Xu and Feng (2025)", () => {
  const SHORT = { end: 1, step: 0.001 };

  test("linear elements warn that they lock, and MINI does not", async () => {
    const warningsOf = async (method: string) =>
      discretize(await example("incompressible-solid", { "domain.cells": 8, "space.method": method })).warnings;
    expect(await warningsOf("mini")).toEqual([]);
    expect((await warningsOf("fe"))?.join()).toMatch(/lock.*mini/);
  });

  test("halving the step changes the displacement at second order", async () => {
    const runs: Last[] = [];
    for (const step of [...tables.halvedSteps.map((row) => row.step), 0.00125])
      runs.push(last(await example("incompressible-solid", { "domain.cells": 8, lambda: 1e3, "time.step": step })));
    const { errors } = discretize(await example("incompressible-solid", { "domain.cells": 8, "exact.u": "[0, 0]" }));
    for (const [k, { change }] of tables.halvedSteps.entries()) {
      const gap = runs[k].state.map((value, i) => value - runs[k + 1].state[i]);
      expectWithin(Number(errors?.(gap, {}).u.l2), change, 0.05);
    }
  });

  test.runIf(WHOLE_TABLES).each(tables.radialSource)("a radial source", ({ cells, displacement, pressure }) => {
    const { outputs } = last(
      problemOf({
        equation: "dtt(u) - div(stress(u, 1, 1)) = -r*exp(-7*norm(r))*2*a*(2*a*s^2 - 1)*exp(-a*s^2)",
        unknowns: { u: "vector" },
        domain: square(cells, [0, 12]),
        define: { r: "[x - 6, y - 6]", a: "(pi/1.31)^2", s: "t - 1.35" },
        boundary: { rest: "u = [0, 0]" },
        space: { method: "mini" },
        time: { ...SHORT, scheme: "three-level" },
        outputs: { displacement: "l2(u)", pressure: "l2(div(u))" },
      }),
    );
    expectWithin(outputs.displacement, displacement, 0.01);
    expectWithin(outputs.pressure, pressure, 0.01);
  });
});
