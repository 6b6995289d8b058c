import { ONE } from "../expression/tree.js";
import { diagonalMatrix } from "../linalg/sparse/build.js";
import { fromTriplets } from "../linalg/sparse/matrix.js";
import { type Model, type Term, traitsOf } from "../model/model.js";
import { InputError } from "../support/errors.js";
import { checkStep } from "./explicit/limit.js";
import { isWrittenOut, rowSizes, surveyTimes } from "./explicit/rows.js";
import { type CentralScheme, centralScheme } from "./explicit/scheme.js";
import { longestStep } from "./grid.js";
import type { Run } from "./scheme.js";
import { termsAt } from "./terms.js";

const NAME = "du-fort-frankel";
/** The added share of the mass from which on the user is told. It slows waves by half as much. */
const NOTICEABLE = 0.05;

/**
 * Where a difference couples an unknown to its neighbours, the scheme takes that unknown as the mean of the levels
 * before and after. That is a mass of step²/2 times those couplings: rx² + ry² on a grid. A reaction stays explicit
 * as long as Gershgorin's circles show that to be stable, and beyond that adds mass too.
 */
function addedMass(model: Model, run: Run): { added: Float64Array; share: number } {
  const square = longestStep(run.times) ** 2;
  const added = new Float64Array(model.size);
  let share = 0;
  for (const time of surveyTimes(model, run)) {
    const terms = termsAt(model, run.parameters)(time);
    if (!terms.every(isWrittenOut)) {
      throw new InputError(`the scheme ${NAME} is for local differences, and this space couples whole lines`, {
        hint: "Take leapfrog or newmark.",
      });
    }
    const [stiffness, mass] = [0, 2].map((order) => {
      const ofOrder = terms.filter((term) => term.time.order === order);
      return rowSizes(model.size, ofOrder);
    });
    for (let i = 0; i < model.size; i++) {
      if (!(mass.own[i] > 0)) {
        throw new InputError(`the scheme ${NAME} needs a positive mass for every unknown`, {
          hint: "Take generalized-alpha.",
        });
      }
      const couplings = (square * stiffness.others[i]) / 2;
      const surplus = Math.max(0, mass.own[i] - mass.others[i]);
      added[i] = Math.max(added[i], couplings, (couplings + (square * stiffness.own[i]) / 2 - surplus) / 2);
      share = Math.max(share, added[i] / mass.own[i]);
    }
  }
  return { added, share };
}

function prepare(model: Model, run: Run): Model {
  const { added, share } = addedMass(model, run);
  if (share > NOTICEABLE) {
    const percent = (fraction: number): string => `${Number((100 * fraction).toPrecision(2))} %`;
    run.log?.warn(
      `With this step, ${NAME} solves another equation: it adds up to ${percent(share)} to the inertia, which slows ` +
        `waves by ${percent(1 - 1 / Math.sqrt(1 + share))}. That vanishes only as step / spacing does. ` +
        "Take a step near the square of the spacing, or leapfrog.",
    );
  }
  const inertia: Term = {
    time: { kind: "derivative", order: 2 },
    weight: ONE,
    matrix: diagonalMatrix(added),
    coupling: fromTriplets(model.size, model.prescribed.shapes.rows, [], [], []),
  };
  const heavier = { ...model, terms: [...model.terms, inertia] };
  // The added mass answers only for the linear terms without a delay.
  if (traitsOf(model).length > 0) checkStep(heavier, run, NAME);
  return heavier;
}

/** Central differences that are stable for every step, with the extrapolation of Deng and Chen (2023). */
export const duFortFrankel: CentralScheme = centralScheme({
  name: NAME,
  takesTolerance: false,
  extrapolations: {
    "space-time": [
      { weight: 1 / 9, time: 1, space: 1 },
      { weight: -4 / 9, time: 2, space: 1 },
      { weight: -4 / 9, time: 2, space: 2 },
      { weight: 16 / 9, time: 4, space: 2 },
    ],
  },
  prepare,
});
