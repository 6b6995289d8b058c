import { describe, expect, test } from "vitest";
import { derivative } from "../../../src/expression/derivative.js";
import { call, constant, type Expression, multiply, scale } from "../../../src/expression/tree.js";
import { grid } from "../../../src/geometry/grid.js";
import type { Matrix } from "../../../src/linalg/matrix.js";
import { nativeAlgebra } from "../../../src/linalg/native-algebra.js";
import { StateLayout } from "../../../src/space/discretize/layout.js";
import { finiteVolumeElements } from "../../../src/space/fve/volumes.js";
import type { Space } from "../../../src/space/space.js";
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

  test.each(tables.distanceToProjection.slice(0, 3))("the distance to the projection on $cells cells", async (row) => {
    const problem = await example("sobolev-volumes", sized(row.cells));
    const { size, values } = ending(problem);

    const space = finiteVolumeElements.build(problem.mesh, {});
    const [exact, eps] = [sines(Math.PI), 1 / (20 * Math.PI ** 2)];
    const slots = [exact, ...["x", "y"].map((axis) => scale(eps, derivative(exact, axis)))];
    const project = solverOf(space, space.product([mass(), stiffness(2, constant(eps))]));
    const projection = project(
      space.functional([{ entries: slots.map((coefficient, slot) => ({ slot, coefficient })) }]),
    );
    const gap = projection.map((value, k) => value - values[k]);
    const square = total(times(space.product([mass(), stiffness(2)]), gap).map((value, k) => value * gap[k]));
    expectWithin(Math.sqrt(square) / size.h1, row.h1, 0.02);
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
  const tables = tablesOf<{ fourSpecies: number[] }>("groundwater");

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
