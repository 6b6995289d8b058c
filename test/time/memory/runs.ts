import { defineProblem, type ProblemDefinition, solve } from "../../../src/index.js";
import type { Solution } from "../../../src/study/solve.js";

export const run = async (definition: object): Promise<Solution> =>
  solve(defineProblem(definition as ProblemDefinition));

/** The order at which the error falls from `steps` to twice as many: that at the end, or the largest of all. */
export async function observedOrder(
  definition: object,
  time: object,
  steps = 40,
  error: "error" | "peakError" = "error",
): Promise<number> {
  const errorWith = async (count: number): Promise<number> =>
    (await run({ ...definition, time: { end: 1, steps: count, ...time } }))[error]?.u.max ?? Number.NaN;
  return Math.log2((await errorWith(steps)) / (await errorWith(2 * steps)));
}

/** A problem on a rod with moving ends, whose solution the space holds exactly. `U` in the operator is the unknown. */
export function manufactured(operator: string, ue = "exp(-t)*(1 + x^2) + sin(3*t)*x"): object {
  return {
    equation: `${operator.replaceAll("U", "u")} = ${operator.replaceAll("U", "ue")}`,
    define: { ue },
    domain: { interval: [0, 1], cells: 3 },
    space: { degree: 2 },
    boundary: { rest: "u = ue" },
    initial: { u: "ue", "dt(u)": "dt(ue)" },
    exact: { u: "ue" },
  };
}
