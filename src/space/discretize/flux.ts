import { NORMALS } from "../../equation/symbols.js";
import { add, type Expression, multiply, negate, symbol } from "../../expression/tree.js";
import { cellAddress } from "../../geometry/cell-map.js";
import { differenceOfFacets, unionOfFacets } from "../../geometry/facets.js";
import { type Facets, type Mesh, pointCount } from "../../geometry/mesh.js";
import { pointsPerCell } from "../../geometry/reference-cell.js";
import type { SparseMatrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { sparseTranspose } from "../../linalg/sparse/matrix.js";
import { kroneckerTranspose } from "../../linalg/tensor/kronecker.js";
import { InputError } from "../../support/errors.js";
import { delegate } from "../delegate.js";
import { LagrangeSpace } from "../fe/lagrange.js";
import { type Support, VALUE } from "../space.js";
import { assembleBlocks, assembleLoad, type Entry, type LinearForms, residualEntries, sortedForms } from "./forms.js";
import type { FunctionalEntry, Measurements } from "./measurements.js";
import { testedTerms } from "./nonlinear/tested.js";
import type { Setting } from "./setting.js";

const intersection = (a: Facets, b: Facets): Facets => differenceOfFacets(a, differenceOfFacets(a, b));

/** Linear forms, tested with the function that has the given degrees of freedom. */
function tested({ space }: Setting, { operator, load }: LinearForms, testFunction: Float64Array): FunctionalEntry[] {
  return [
    ...operator.map(
      (entry): FunctionalEntry => ({
        ...entry,
        weights(coefficient, bindings) {
          const [{ matrix }] = assembleBlocks(space, [{ ...entry, coefficient }], bindings);
          const weights = new Float64Array(space.size);
          const transpose =
            matrix.kind === "kronecker" ? kroneckerTranspose(matrix) : sparseTranspose(matrix as SparseMatrix);
          nativeAlgebra.multiply(transpose, testFunction, weights);
          return weights;
        },
      }),
    ),
    ...load.map(
      (entry): FunctionalEntry => ({
        coefficient: negate(entry.coefficient),
        weights: (coefficient, bindings) =>
          assembleLoad(space, [{ ...entry, coefficient }], bindings).map((value, dof) => value * testFunction[dof]),
      }),
    ),
  ];
}

/** Entries of a weak form, and the degrees of freedom of the function to test them with. */
interface Balance {
  readonly entries: readonly Entry[];
  readonly testFunction: Float64Array;
}

function balance(entries: readonly Entry[], testFunction: Float64Array): Balance {
  return { entries: entries.filter(({ facets }) => facets?.cells.length !== 0), testFunction };
}

/**
 * The flux of a field through a side. Where a condition gives the flux, that is integrated. Where the value is
 * prescribed, the flux is the reaction: the equation's residual against a test function that is 1 on the side, which
 * conserves what the scheme conserves and converges twice as fast as the gradient.
 */
function balancesOf(setting: Setting, field: number, side: Facets): Balance[] {
  const { problem, space, bind } = setting;
  const place = problem.placeOf("outputs");
  if (space.lacksReactions) {
    throw new InputError(`the method ${problem.space.method} has no flux, since it holds no equations on the edges`, {
      hint: "Take the deflection or its slope, at a point or as a mean over a side.",
    });
  }
  const conditions = problem.conditions.filter((condition) => condition.field === field);
  const allHeld = unionOfFacets(conditions.filter(({ kind }) => kind === "value").map(({ facets }) => facets));
  const held = intersection(side, allHeld);
  const free = differenceOfFacets(side, held);
  const given = conditions.filter(({ kind }) => kind === "flux");
  const normalFlux: Expression = bind(
    add(...problem.equations[field].slots.slice(1).map((flux, axis) => multiply(flux, symbol(NORMALS[axis])))),
  );
  const on = (facets: Facets, coefficient: Expression): Entry => ({ field, test: VALUE, coefficient, facets, place });

  // Through a line inside the domain that has no condition, the flux is the gradient's, out of each facet's cell.
  const inner = differenceOfFacets(free, unionOfFacets([space.mesh.boundary, ...given.map(({ facets }) => facets)]));
  const direct = [
    on(inner, normalFlux),
    ...given.map(({ facets, expression }) => on(intersection(free, facets), bind(expression))),
  ];
  const unheld = balance(direct, new Float64Array(space.size).fill(1));
  if (held.cells.length === 0) return [unheld];

  const testFunction = new Float64Array(space.size);
  for (const dof of space.dofsOn({ facets: held })) testFunction[dof] = 1;
  // At its ends the test function reaches into neighbouring sides, whose share is taken off again.
  const neighbours = on(differenceOfFacets(allHeld, held), negate(normalFlux));
  const residual = residualEntries(setting)
    .filter((entry) => entry.field === field)
    .map((entry) => (entry.facets ? { ...entry, facets: differenceOfFacets(entry.facets, allHeld) } : entry));
  return [unheld, balance([...residual, neighbours], testFunction)];
}

/** The cells that share a point with a cell on a side. */
function cellsNear(mesh: Mesh, side: Facets): Int32Array {
  const isNear = new Uint8Array(pointCount(mesh));
  for (const cell of side.cells) {
    const { block, index } = cellAddress(mesh, cell);
    const width = pointsPerCell(block);
    for (let k = 0; k < width; k++) isNear[block.nodes[index * width + k]] = 1;
  }
  const cells: number[] = [];
  let first = 0;
  for (const block of mesh.blocks) {
    const width = pointsPerCell(block);
    for (let k = 0; k < block.nodes.length; k++) {
      const cell = first + Math.floor(k / width);
      if (isNear[block.nodes[k]] && cells.at(-1) !== cell) cells.push(cell);
    }
    first += block.count;
  }
  return Int32Array.from(cells);
}

/** A Lagrange function of a side vanishes away from it, so the rest of the mesh need not be assembled. */
function nearSide(setting: Setting, side: Facets): Setting {
  const { space } = setting;
  if (!(space instanceof LagrangeSpace)) return setting;
  const cells = cellsNear(space.mesh, side);
  const near = <Where extends Support>(where: Where): Where => (where.facets ? where : { ...where, cells });
  return {
    ...setting,
    space: {
      ...delegate(space),
      operator: (integrals, bindings) => space.operator(integrals.map(near), bindings),
      stations: (support, ...rest) => space.stations(near(support), ...rest),
    },
  };
}

/** The flux of a field through a side, in terms of measurements. */
export function measuredFlux(setting: Setting, field: number, side: Facets, measurements: Measurements): Expression {
  const parts = balancesOf(setting, field, side).map(({ entries, testFunction }) => ({
    testFunction,
    ...sortedForms(entries, setting.problem.atoms),
  }));
  const near = nearSide(setting, side);
  return add(
    measurements.linear(parts.flatMap((forms) => tested(near, forms, forms.testFunction))),
    ...parts.map(({ nonlinear, testFunction }) => testedTerms(near, nonlinear, testFunction, measurements)),
  );
}
