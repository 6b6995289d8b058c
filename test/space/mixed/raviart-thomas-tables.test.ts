import { describe, test } from "vitest";
import { add, call, constant, type Expression, multiply, power, scale, symbol } from "../../../src/expression/tree.js";
import { LagrangeSpace } from "../../../src/space/fe/lagrange.js";
import { example, expectWithin, type Rows, tablesOf } from "../runs.js";
import { type Last, last } from "./runs.js";

const tables = tablesOf<Record<string, Rows>>("viscoelastic-flux");
const [x, y] = [symbol("x"), symbol("y")];
const sine = (axis: Expression): Expression => call("sin", scale(Math.PI, axis));

/** Outputs take no second derivatives, so this reads the divergence from the flux's picture. */
function laplacianError(run: Last, degree: number, gamma: number, exact: Expression): number {
  const { mesh, fields } = run.fields();
  const slopes = [0, 1].map((axis) => ({
    symbol: `slope ${axis}`,
    slot: axis + 1,
    dofs: fields[1].values.filter((_, k) => k % 2 === axis).map((value) => value / gamma),
  }));
  const gap = add(...slopes.map((slope) => symbol(slope.symbol)), scale(-1, exact));
  return Math.sqrt(new LagrangeSpace(mesh, degree + 1).integrate([power(gap, constant(2))], slopes)[0]);
}

const CASES = [
  {
    name: "fromRest",
    set: { gamma: 1 },
    laplacian: scale(-2 * Math.PI ** 2 * (1 - Math.cos(2)), multiply(sine(x), sine(y))),
  },
  {
    name: "movingBoundary",
    set: { eps: 0.5, gamma: 2, ue: "exp(-t)*cos(x + 2*y)" },
    laplacian: scale(-5 / Math.E, call("cos", add(x, scale(2, y)))),
  },
];

describe.each(CASES)("Luo and Teng (2017), $name", ({ name, set, laplacian }) => {
  test.each(tables[name].filter((row) => row.laplacian))(
    "the Laplacian at degree $degree on $cells cells",
    async (row) => {
      const { degree, cells } = row;
      const run = last(
        await example("viscoelastic-flux", {
          ...set,
          "space.degree": degree,
          "domain.cells": cells,
          "time.steps": cells,
        }),
      );
      expectWithin(laplacianError(run, degree, set.gamma, laplacian), row.laplacian, 0.03);
    },
  );
});
