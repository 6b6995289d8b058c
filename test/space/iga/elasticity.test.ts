import { describe, expect, test } from "vitest";
import { solve } from "../../../src/index.js";
import { example, expectWithin, type Rows, tablesOf } from "../runs.js";

const rowsOf = (name: string): Rows => tablesOf<{ rows: Rows }>(name).rows;

describe("the tables after Li, Wu and Zhu (2020)", () => {
  // Far longer steps than the table's do, but for the quartic rows, which are too accurate.
  test.each(rowsOf("elastic-swirl").filter(({ cells, degree }) => cells === 32 && degree < 4))(
    "swirl on 32 spans: degree $degree",
    async ({ degree, cells, toOne }) => {
      const set = { "space.degree": degree, "domain.cells": cells, "time.step": degree === 2 ? 0.04 : 0.02 };
      const { error } = (await solve(await example("elastic-swirl", set))).outputs;
      expectWithin(Math.hypot(...error.subarray(1)) / Math.sqrt(error.length - 1), toOne, 0.05);
    },
  );
});

test("a rigid motion of a curved solid has no stress", async () => {
  const set = { time: null, initial: null, equation: "div(stress(u, 2, 1)) = 0", boundary: { left: "u = ue" } };
  const { error } = await solve(await example("elastic-ring", { ...set, "domain.cells": 12, ue: ["1 - y", "x + 2"] }));
  expect(error?.u.h1).toBeLessThan(1e-10);
});

test("the layered ground keeps its energy without damping", async () => {
  const { outputs } = await solve(
    await example("layered-ground", {
      "domain.cells": [4, 2],
      zeta: 0,
      boundary: { "base, flanks": "u = [0, 0]" },
      initial: { "dt(u)": [0, "exp(-(x^2 + y^2)/500^2)"] },
      time: { end: 2, steps: 40, scheme: "newmark" },
      outputs: { total: "energy(u)" },
    }),
  );
  for (const energy of outputs.total) expectWithin(energy, outputs.total[0], 1e-11);
});

test("the spring has the volume of its wire, and the stiffness of a helical rod", async () => {
  const [coil, wire, shear, young] = [0.02, 0.002, 2.1e11 / 2.6, 2.1e11];
  const length = 4 * Math.hypot(2 * Math.PI * coil, 0.01);
  const [area, inertia] = [Math.PI * wire ** 2, (Math.PI * wire ** 4) / 4];
  const sine = 0.04 / length;
  const cosine = Math.sqrt(1 - sine ** 2);
  // A unit force on the axis reaches the wire's end as a shear, a twist and a bend.
  const [outward, upward] = [`(x - ${coil})`, `(${cosine}*(z - 0.04) - ${sine}*y)`];
  const twist = `${(coil * cosine) / (2 * inertia)}*[${upward}, ${sine}*${outward}, -${cosine}*${outward}]`;
  const bend = `${(coil * sine) / inertia}*${outward}*[0, ${cosine}, ${sine}]`;
  const traction = `[0, 0, ${1 / area}] + ${twist} - ${bend}`;
  const { outputs } = await solve(
    await example("helical-spring", {
      time: null,
      equation: "div(stress(u, lambda, mu)) = 0",
      boundary: { left: "u = [0, 0, 0]", right: `flux(u) = ${traction}` },
      outputs: { volume: "integral(1)", work: `integral(dot(u, ${traction}), right)` },
    }),
  );
  expectWithin(outputs.volume[0], area * length, 1e-3);
  const compliance = coil ** 2 * length * (cosine ** 2 / (2 * shear * inertia) + sine ** 2 / (young * inertia));
  expectWithin(outputs.work[0], compliance, 0.02);
});
