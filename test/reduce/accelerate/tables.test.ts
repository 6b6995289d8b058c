import { describe, expect, it } from "vitest";
import { example, expectWithin, tablesOf } from "../../space/runs.js";
import { compare, type Data } from "./runs.js";

interface Row extends Data {
  modes: number;
  frozen: number;
  atMost: number;
  guardedModes?: number;
}

const tables = tablesOf<Record<string, Row[]>>("extrapolation");
const { examples } = tablesOf<{ examples: Record<string, string>[] }>("sobolev-chebyshev");
const frozen = (modes: number): Data => ({ accelerate: { renew: false, modes } });

async function expectRow(set: Data, row: Row, fraction: number): Promise<void> {
  const published = await compare(example("late-source", { ...set, ...frozen(row.modes) }));
  expectWithin(published.l2Error, row.frozen, fraction);
  expect(published).toMatchObject({ modes: row.modes, certified: true });
  expect(published.bound).toBeGreaterThan(published.error);
  expect(published.warnings).toContain("past the tolerance");

  const guarded = await compare(example("late-source", { ...set, accelerate: { snapshots: 20 } }));
  expect(guarded.certified).toBe(true);
  expect(guarded.error).toBeLessThanOrEqual(guarded.bound);
  expect(guarded.bound).toBeLessThanOrEqual(1e-4);
  if (row.guardedModes) expectWithin(guarded.modes, row.guardedModes, 0.15);
  else expect(guarded.warnings).toContain("does not split");
}

async function expectClose(name: string, set: Data, { modes, atMost }: Row): Promise<void> {
  const { error, bound, certified } = await compare(example(name, { ...set, ...frozen(modes) }));
  expect(certified).toBe(true);
  expect(error).toBeLessThan(Math.min(atMost, bound));
}

describe("finite differences (Xia and Luo, 2017)", () => {
  it.each(tables.grid)("has a frozen error of $frozen, which the guard prevents", (row) =>
    expectRow({ f: row.source, initial: { u: row.initial }, "time.step": row.step }, row, 0.1),
  );

  it("follows the published example with one mode", async () => {
    const shape = "sin(pi*x)*sin(pi*y)";
    const equation = `dt(u) - 1e-8*lap(dt(u)) - lap(u) = 2*pi^2*exp(-pi*t)*${shape}`;
    const set = { equation, initial: { u: shape }, "time.step": 0.001 };
    const { modes, error, bound } = await compare(example("late-source", set));
    expect(modes).toBe(1);
    expect(error).toBeLessThan(Math.min(1e-11, bound));
  });
});

describe("collocation (Jin and Luo, 2019)", () => {
  const set = {
    eps: 0.01,
    first: "exp(-20*((x + 0.4)^2 + (y + 0.3)^2))",
    second: "exp(-20*((x - 0.5)^2 + (y - 0.4)^2))",
    domain: {
      rectangle: [
        [-1, 1],
        [-1, 1],
      ],
    },
    space: { method: "chebyshev", degree: 32 },
    "time.scheme": "backward-euler",
  };
  it.each(tables.chebyshev)("has a frozen error of $frozen, which the guard prevents", (row) =>
    expectRow({ ...set, f: row.source }, row, 0.2),
  );

  it.each(tables.chebyshevExamples)("follows example $example with $modes modes", (row) =>
    expectClose("sobolev-chebyshev", { ...examples[Number(row.example) - 1], "time.scheme": "backward-euler" }, row),
  );
});

describe("mixed elements (Luo and Teng, 2017)", () => {
  it.each(tables.flux)("has a frozen error of $frozen, which the guard prevents", (row) => {
    const set = {
      equation: `dtt(u) - ${row.eps}*lap(dt(u)) - lap(u) = sin(4*t)*first + ${row.second}*ramp*second`,
      "domain.cells": 32,
      "domain.shape": "triangle",
      space: { method: "raviart-thomas", degree: 0 },
      time: { end: 2, step: 0.01, scheme: "three-level", load: "center" },
    };
    return expectRow(set, row, 0.2);
  });
});

describe("finite volume elements (Luo, 2016)", () => {
  it.each(tables.volumes)("follows the published example with $modes modes", (row) =>
    expectClose("sobolev-volumes", { "domain.cells": 200, "time.steps": 200, "space.initial": "sobolev" }, row),
  );
});
