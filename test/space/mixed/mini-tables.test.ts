import { describe, expect, test } from "vitest";
import type { Problem } from "../../../src/equation/problem.js";
import { toSparse } from "../../../src/linalg/sparse/build.js";
import { discretize } from "../../../src/space/discretize/index.js";
import { example, expectWithin, type Rows, tablesOf } from "../runs.js";
import { type Last, last, problemOf, UNIT, upTo, WHOLE_TABLES } from "./runs.js";

const tables = tablesOf<Record<string, Rows>>("incompressible-solid");

function solid(shape: string, domain: object, lambda: number, time: object, method = "mini"): Problem {
  return problemOf({
    equation: "dtt(u) - div(stress(u, lambda, 1)) = dtt(ue) - div(stress(ue, lambda, 1))",
    unknowns: { u: "vector" },
    domain,
    define: { lambda, ue: `${shape}*sin(t)` },
    boundary: { rest: "u = ue" },
    initial: { "dt(u)": "dt(ue)" },
    exact: { u: "ue" },
    space: { method, initial: "ritz" },
    time: { ...time, scheme: "three-level" },
    outputs: { pressure: "l2(lambda*div(u) - lambda*div(ue))" },
  });
}

const square = (cells: number, side = UNIT): object => ({ rectangle: [side, side], cells, shape: "triangle" });
const cube = (cells: number, side = UNIT): object => ({ box: [side, side, side], cells, shape: "tetrahedron" });

/** The H¹ error with the bubbles dropped, measured by linear elements. */
function vertexError(run: Last, linear: Problem): number {
  const { errors, picture } = discretize(linear);
  const [{ values, components }] = run.fields().fields;
  const state = new Float64Array(values.length);
  for (const [axis, rows] of (picture()?.fields[0].components ?? []).entries())
    for (const [point, index] of toSparse(rows).columnIndex.entries()) state[index] = values[point * components + axis];
  return Number(errors?.(state, { t: run.time }).u.h1);
}

describe("Wang, Xu and Feng (2025)", () => {
  const LONG = { end: 10, step: 0.01 };
  const SHORT = { end: 1, step: 0.001 };

  test.each(upTo(8, tables.square))("the square with λ = $lambda and $cells cells", (row) => {
    const shape = "[sin(x)*sin(y) + x/lambda, cos(x)*cos(y) + y/lambda]";
    const run = last(solid(shape, square(row.cells), row.lambda, LONG));
    const { l2, h1 } = run.error();
    const atVertices = vertexError(run, solid(shape, square(row.cells), row.lambda, LONG, "fe"));
    expectWithin(h1, row.h1, 0.01);
    expectWithin(l2, row.l2, 0.05);
    expectWithin(run.outputs.pressure, row.pressure, 0.15);
    expectWithin(atVertices, row.vertexH1, 0.01);
    expectWithin(atVertices, row.publishedH1, 0.01);
  });

  test.each(upTo(4, tables.cube))("the cube with λ = $lambda and $cells cells", (row) => {
    const shape =
      "[2*sin(x)*sin(y)*sin(z) + x/lambda, cos(x)*cos(y)*sin(z) + y/lambda, cos(x)*sin(y)*cos(z) + z/lambda]";
    const run = last(solid(shape, cube(row.cells), row.lambda, LONG));
    const atVertices = vertexError(run, solid(shape, cube(row.cells), row.lambda, LONG, "fe"));
    expectWithin(atVertices, row.vertexH1, 0.01);
    expectWithin(run.error().l2, row.l2, 0.05);
    // Without the correction of the boundary's flux this is 1096.
    if (row.pressure) expectWithin(run.outputs.pressure, row.pressure, 0.15);
  });

  test.each(upTo(16, tables.control))("linear elements lock on $cells cells, and MINI does not", async (row) => {
    const set = { "domain.cells": row.cells };
    const run = last(await example("incompressible-solid", set));
    const locked = last(await example("incompressible-solid", { ...set, "space.method": "fe" }));
    expectWithin(run.error().l2, row.l2, 0.05);
    expectWithin(locked.error().l2, row.lockedL2, 0.05);
    expect(run.warnings).toEqual([]);
    expect(locked.warnings?.join()).toMatch(/lock.*mini/);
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

  const small = [
    ...upTo(8, tables.smallSquare).map((row) => ({ row, shape: "[-4, 4]*x*(x - 1)*y*(y - 1)", domain: square })),
    ...upTo(4, tables.smallCube).map((row) => ({
      row,
      shape: "[cos(pi*z), cos(pi*x), cos(pi*y)]*sin(pi*x)*sin(pi*y)*sin(pi*z)",
      domain: cube,
    })),
  ];
  test.each(small)(
    "the pressure on a quarter of the side, for $shape on $row.cells cells",
    ({ row, shape, domain }) => {
      const run = last(solid(shape, domain(row.cells, [0, 0.25]), 1, SHORT));
      expectWithin(run.outputs.pressure, row.pressure, 0.15);
      if (row.l2) expectWithin(run.error().l2, row.l2, 0.05);
    },
  );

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
