import type { Bindings } from "../expression/compile.js";
import { type Expression, ONE } from "../expression/tree.js";
import { type BilinearIntegral, type Slot, type Space, VALUE } from "./space.js";

/** A space as a plain object, whose members a wrapper can replace one by one. */
export function delegate(space: Space): Space {
  const { mesh, size, positions, warnings, isModal, lacksReactions, takesPointLoads } = space;
  return {
    ...{ mesh, size, positions, warnings, isModal, lacksReactions, takesPointLoads },
    operator: space.operator.bind(space),
    load: space.load.bind(space),
    stations: space.stations?.bind(space),
    product: space.product.bind(space),
    functional: space.functional.bind(space),
    dofsOn: space.dofsOn.bind(space),
    interpolate: space.interpolate.bind(space),
    pointRow: space.pointRow.bind(space),
    integrate: space.integrate.bind(space),
    nodes: space.nodes.bind(space),
    picture: space.picture.bind(space),
    draw: space.draw?.bind(space),
  };
}

/** Parts the entries whose trial slot a wrapper takes from the integrals that are left to the space within. */
export function partition(
  integrals: readonly BilinearIntegral[],
  isTaken: (trial: Slot) => boolean,
): { taken: BilinearIntegral["entries"]; left: BilinearIntegral[] } {
  return {
    taken: integrals.flatMap(({ entries }) => entries.filter(({ trial }) => isTaken(trial))),
    left: integrals
      .map((integral) => ({ ...integral, entries: integral.entries.filter(({ trial }) => !isTaken(trial)) }))
      .filter(({ entries }) => entries.length > 0),
  };
}

/** The integral of a coefficient against each test function. */
export function testedWith(space: Space, coefficient: Expression, bindings?: Bindings): Float64Array {
  return space.load([{ entries: [{ slot: VALUE, coefficient }] }], bindings);
}

/** The mean of a coefficient that each test function sees. */
export function testedMeans(space: Space, coefficient: Expression, bindings?: Bindings): Float64Array {
  if (coefficient.kind === "constant" && Number.isFinite(coefficient.value))
    return new Float64Array(space.size).fill(coefficient.value);
  const volumes = testedWith(space, ONE);
  return testedWith(space, coefficient, bindings).map((integral, dof) => integral / volumes[dof]);
}
