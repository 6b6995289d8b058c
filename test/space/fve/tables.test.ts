import { describe, expect, test } from "vitest";
import { derivative } from "../../../src/expression/derivative.js";
import { call, constant, type Expression, multiply, scale } from "../../../src/expression/tree.js";
import { grid } from "../../../src/geometry/grid.js";
import type { Matrix } from "../../../src/linalg/matrix.js";
import { nativeAlgebra } from "../../../src/linalg/native-algebra.js";
import { StateLayout } from "../../../src/space/discretize/layout.js";
import { finiteVolumeElements } from "../../../src/space/fve/volumes.js";
import type { Space } from "../../../src/space/space.js";
import { type Solution, solve } from "../../../src/study/solve.js";
import { coordinates, mass, stiffness, times, total } from "../forms.js";
import { mapped } from "../meshes.js";
import { ending, example, expectWithin, type Rows, tablesOf } from "../runs.js";

const [x, y] = coordinates;
const sines = (k: number): Expression => multiply(call("sin", scale(k, x)), call("sin", scale(k, y)));

/** Solves with a matrix for a function that vanishes on the boundary. */
function solverOf(space: Space, matrix: Matrix): (load: Float64Array) => Float64Array {
  const layout = new StateLayout(space.size, [[space.dofsOn({ facets: space.mesh.boundary })]]);
  const solver = nativeAlgebra.factorize(layout.operatorBlocks([{ row: 0, column: 0, matrix }]).matrix);
  return (load) => {
    const state = new Float64Array(space.size);
    const free = state.subarray(0, layout.freeCount);
    layout.addField(free, 0, load);
    solver.solve(free);
    return layout.fieldOf(state, 0);
  };
}

describe("Luo (2016)", () => {
  const tables = tablesOf<Record<string, Rows>>("sobolev-volumes");
  const sized = (cells: number): Record<string, number> => ({ "domain.cells": cells, "time.steps": cells });

  test.each(tables.crankNicolson)("Crank-Nicolson on $cells cells", async (row) => {
    const problem = await example("sobolev-volumes", sized(row.cells));
    const { error, size, values } = ending(problem);
    for (const norm of ["l2", "h1", "max"] as const) expectWithin(error[norm] / size[norm], row[norm], 0.02);

    const space = finiteVolumeElements.build(problem.mesh, {});
    const [exact, eps] = [sines(Math.PI), 1 / (20 * Math.PI ** 2)];
    const slots = [exact, ...["x", "y"].map((axis) => scale(eps, derivative(exact, axis)))];
    const project = solverOf(space, space.product([mass(), stiffness(2, constant(eps))]));
    const projection = project(
      space.functional([{ entries: slots.map((coefficient, slot) => ({ slot, coefficient })) }]),
    );
    const gap = projection.map((value, k) => value - values[k]);
    const square = total(times(space.product([mass(), stiffness(2)]), gap).map((value, k) => value * gap[k]));
    const expected = tables.distanceToProjection.find(({ cells }) => cells === row.cells);
    expectWithin(Math.sqrt(square) / size.h1, Number(expected?.h1), 0.02);
  });

  test.each(tables.backwardEuler)("backward Euler on $cells cells", async ({ cells, l2 }) => {
    const { error, size } = ending(
      await example("sobolev-volumes", { ...sized(cells), "time.scheme": "backward-euler" }),
    );
    expectWithin(error.l2 / size.l2, l2, 0.02);
  });

  test.each(tables.distorted)("a distorted mesh of $cells cells", async (row) => {
    const problem = await example("sobolev-volumes", sized(row.cells));
    const mesh = mapped(problem.mesh, (point) =>
      point.map((value) => value + 0.1 * Math.sin(Math.PI * point[0]) * Math.sin(Math.PI * point[1])),
    );
    const { error, size } = ending({ ...problem, mesh });
    for (const norm of ["l2", "h1"] as const) expectWithin(error[norm] / size[norm], row[norm], 0.02);
  });
});

describe("Wu and Zhang", () => {
  const tables = tablesOf<{ table1: Rows; table2: Rows; spaceError: Rows; fourSpecies: number[] }>("groundwater");
  const run = async (set: Record<string, unknown>): Promise<Solution> => solve(await example("groundwater", set));

  test.each(tables.table1)("Table 1 at $xOverPi π", async (row) => {
    const point = `(${row.xOverPi}*pi, ${row.xOverPi}*pi)`;
    const { outputs } = await run({ "outputs.s": `s${point}`, "outputs.c": `c${point}` });
    const [s, c] = [outputs.s[5], outputs.c[5]];
    expect(Math.max(Math.abs(s - row.s), Math.abs(c - row.c))).toBeLessThan(1e-6);
    expectWithin(s, row.publishedS, 0.03);
    expectWithin(c, row.publishedC, 0.03);
  });

  test.each(tables.table2)("Table 2, degree $degree on $cells cells", async ({ degree, cells, max, mean }) => {
    const { mesh, fields } = (
      await run({ "space.degree": degree, "domain.cells": cells, "time.steps": cells })
    ).fields();
    const errors = fields[1].values.map((value, k) =>
      Math.abs(value - Math.exp(-2) * Math.sin(mesh.points[2 * k] / 2) * Math.sin(mesh.points[2 * k + 1] / 2)),
    );
    expect(Math.abs(Math.max(...errors) - max)).toBeLessThan(1e-6);
    expect(Math.abs(total(errors) / errors.length - mean)).toBeLessThan(1e-6);
  });

  test.each(tables.spaceError)("the error of the space alone on $cells cells", async (row) => {
    let [sigma, gamma] = [2, 1];
    for (let step = 0; step < 10; step++) {
      const next = (sigma + (gamma / 2 - sigma) / 10) / 1.125;
      [sigma, gamma] = [next, (gamma - next + sigma) / 1.6];
    }
    const errors = async (space: object): Promise<number[]> => {
      const set = { space: { method: "fve", ...space }, exact: { s: `${sigma}*phi` } };
      const { l2, h1 } = (await run({ ...set, "domain.cells": row.cells, "time.steps": 10 })).error.s;
      return [l2, Math.sqrt(h1 ** 2 - l2 ** 2)];
    };
    const found = await Promise.all([{ degree: 1 }, { degree: 2 }, { degree: 2, dual: "third-order" }].map(errors));
    const expected = [row.linearL2, row.linearSlope, row.quadraticL2, row.quadraticSlope, row.thirdOrderL2];
    for (const [k, value] of expected.entries()) expectWithin(found.flat()[k], value, 0.01);
  });

  // The reaction is not linear, so the paper's scheme is written out.
  test("four species", () => {
    const mesh = grid({ extent: Array(2).fill([0, 2 * Math.PI]), cells: 20, shape: "triangle" });
    const space = finiteVolumeElements.build(mesh, { degree: 2 });
    const [step, density, masses] = [1 / 20, 0.5, space.operator([mass()])];
    const [sorb, dissolve] = [0.1, 1].map((d) =>
      solverOf(space, space.operator([mass(), stiffness(2, constant(d * step))])),
    );
    const reaction = ([s1, s2, c1, c2]: number[]): number[] => [
      c1 * s2 ** 2 - 2 * c2 ** 2 * s1,
      (c2 ** 2 * s1) / 2 - c1 * s2 ** 2,
    ];
    let now = [1, 0.5, 0.8, 1.2].map((amplitude) => space.interpolate(scale(amplitude, sines(0.5))));
    for (let n = 0; n < 20; n++) {
      const rates = Array.from(now[0], (_, k) => reaction(now.map((values) => values[k])));
      const reacted = [0, 1].map((i) => now[i].map((value, k) => value + step * rates[k][i]));
      const sorbed = reacted.map((values) => sorb(times(masses, values)));
      const left = [0, 1].map((i) => now[2 + i].map((value, k) => value - density * (sorbed[i][k] - now[i][k])));
      now = [...sorbed, ...left.map((values) => dissolve(times(masses, values)))];
    }
    const [centre] = space.pointRow([Math.PI, Math.PI], 0).dofs;
    for (const [k, values] of now.entries())
      expect(Math.abs(values[centre] - tables.fourSpecies[k])).toBeLessThan(1e-5);
  });
});
