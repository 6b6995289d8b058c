import { describe, expect, test } from "vitest";
import { derivative } from "../../../src/expression/derivative.js";
import {
  add,
  call,
  constant,
  type Expression,
  multiply,
  power,
  scale,
  subtract,
  symbol,
} from "../../../src/expression/tree.js";
import { grid } from "../../../src/geometry/grid.js";
import type { Matrix } from "../../../src/linalg/matrix.js";
import { nativeAlgebra } from "../../../src/linalg/native-algebra.js";
import { StateLayout } from "../../../src/space/discretize/layout.js";
import { finiteVolumeElements } from "../../../src/space/fve/volumes.js";
import type { Space } from "../../../src/space/space.js";
import { coordinates, fieldsOf, mass, stiffness, times, total } from "../forms.js";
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
  const phi = sines(0.5);
  const spaceOf = (cells: number, degree: number, dual = "thirds"): Space =>
    finiteVolumeElements.build(grid({ extent: Array(2).fill([0, 2 * Math.PI]), cells, shape: "triangle" }), {
      degree,
      dual,
    });

  /** Sorbed species, then as many dissolved ones. They start as multiples of phi. */
  interface Exchange {
    readonly start: number[];
    readonly diffusion: [sorbed: number, dissolved: number];
    readonly density: number;
    reaction(values: number[]): number[];
  }
  const pair: Exchange = { start: [2, 1], diffusion: [2.5, 12], density: 1, reaction: ([s, c]) => [c / 2 - s] };

  /** The paper's scheme up to t = 1: implicit diffusion, explicit reaction. */
  function march(
    space: Space,
    steps: number,
    { start, diffusion, density, reaction }: Exchange = pair,
  ): Float64Array[] {
    const masses = space.operator([mass()]);
    const [sorb, dissolve] = diffusion.map((d) =>
      solverOf(space, space.operator([mass(), stiffness(2, constant(d / steps))])),
    );
    const half = start.length / 2;
    let now = start.map((amplitude) => space.interpolate(scale(amplitude, phi)));
    for (let step = 0; step < steps; step++) {
      const rates = Array.from(now[0], (_, k) => reaction(now.map((values) => values[k])));
      const sorbed = now.slice(0, half).map((s, i) =>
        sorb(
          times(
            masses,
            s.map((value, k) => value + rates[k][i] / steps),
          ),
        ),
      );
      const dissolved = now.slice(half).map((c, i) =>
        dissolve(
          times(
            masses,
            c.map((value, k) => value - density * (sorbed[i][k] - now[i][k])),
          ),
        ),
      );
      now = [...sorbed, ...dissolved];
    }
    return now;
  }

  function onDiagonal(space: Space, values: Float64Array, at: number): number {
    const { dofs, weights } = space.pointRow([at, at], 0);
    return total(weights.map((weight, k) => weight * values[dofs[k]]));
  }

  test("Table 1", () => {
    const space = spaceOf(10, 2);
    const species = march(space, 5);
    for (const row of tables.table1) {
      const [s, c] = species.map((values) => onDiagonal(space, values, row.xOverPi * Math.PI));
      expect(Math.max(Math.abs(s - row.s), Math.abs(c - row.c))).toBeLessThan(1e-6);
      expectWithin(s, row.publishedS, 0.03);
      expectWithin(c, row.publishedC, 0.03);
    }
  });

  test.each(tables.table2)("Table 2, degree $degree on $cells cells", ({ degree, cells, max, mean }) => {
    const space = spaceOf(cells, degree);
    const exact = space.interpolate(scale(Math.exp(-2), phi));
    const errors = march(space, cells)[1].map((value, k) => Math.abs(value - exact[k]));
    expect(Math.abs(Math.max(...errors) - max)).toBeLessThan(1e-6);
    expect(Math.abs(total(errors) / errors.length - mean)).toBeLessThan(1e-6);
  });

  test.each(tables.spaceError)("the error of the space alone on $cells cells", (row) => {
    let [sigma, gamma] = pair.start;
    for (let step = 0; step < 10; step++) {
      const next = (sigma + (gamma / 2 - sigma) / 10) / 1.125;
      [sigma, gamma] = [next, (gamma - next + sigma) / 1.6];
    }
    const squares = [phi, derivative(phi, "x"), derivative(phi, "y")].map((exact, slot) =>
      power(subtract(symbol(`u${slot}`), scale(sigma, exact)), constant(2)),
    );
    const errors = (space: Space): Float64Array =>
      space.integrate([squares[0], add(squares[1], squares[2])], fieldsOf(march(space, 10)[0])).map(Math.sqrt);
    const [linear, quadratic] = [1, 2].map((degree) => errors(spaceOf(row.cells, degree)));
    const found = [...linear, ...quadratic, errors(spaceOf(row.cells, 2, "third-order"))[0]];
    const expected = [row.linearL2, row.linearSlope, row.quadraticL2, row.quadraticSlope, row.thirdOrderL2];
    for (const [k, value] of found.entries()) expectWithin(value, expected[k], 0.01);
  });

  test("four species", () => {
    const space = spaceOf(20, 2);
    const species = march(space, 20, {
      start: [1, 0.5, 0.8, 1.2],
      diffusion: [0.1, 1],
      density: 0.5,
      reaction: ([s1, s2, c1, c2]) => [c1 * s2 ** 2 - 2 * c2 ** 2 * s1, (c2 ** 2 * s1) / 2 - c1 * s2 ** 2],
    });
    for (const [k, values] of species.entries()) {
      expect(Math.abs(onDiagonal(space, values, Math.PI) - tables.fourSpecies[k])).toBeLessThan(1e-5);
    }
  });
});
