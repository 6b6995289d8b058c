import { readFileSync } from "node:fs";
import { defineProblem, reduce, solve } from "../../src/index.js";
import { ratio, spread, type Workload } from "../support/workload.js";

const QUERIES = 201;

/** The first example of Dai, Song and Ba (2025) on a fine mesh, with the paper's horizon of 16 cells and its 6 nodes. */
function exampleOn(cells: number) {
  const text = readFileSync("examples/tables/nonlocal-reduction.json", "utf8");
  const { problem } = JSON.parse(text);
  return defineProblem({
    ...problem,
    equation: problem.equation.replace("1/8", `16/${cells}`),
    define: { ...problem.define, c: `2*(1 - s)*(16/${cells})^2/(2 - s)` },
    domain: { ...problem.domain, cells },
  });
}

export const workload: Workload = {
  description: "a reduced basis over orders and frequencies against our own banded solves of nonlocal diffusion",
  async run({ quick, repeats }) {
    const problem = exampleOn(quick ? 512 : 4096);
    const parameters = { s: 0.4 };
    const model = await reduce(problem, { tolerance: 1e-5 });
    await solve(problem, { parameters });
    const solutions: Awaited<ReturnType<typeof solve>>[] = [];
    while (solutions.length < repeats) solutions.push(await solve(problem, { parameters }));
    const [solves, whole] = (["stepping", "total"] as const).map((part) =>
      spread(solutions.map(({ seconds }) => seconds[part])),
    );
    const [plain, bounded] = [false, true].map((bounds) => {
      const seconds = Array.from({ length: 10 * QUERIES }, () => {
        const start = performance.now();
        model.query(parameters, { bounds });
        return (performance.now() - start) / 1000;
      });
      return spread(seconds.slice(-QUERIES));
    });
    const { outputs, bounds, bound, certified } = model.query(parameters);
    const exact = solutions[0].outputs.middle;
    return {
      measurements: [
        { name: "full solve", repeats, seconds: whole },
        { name: "full solve without assembly", repeats, seconds: solves },
        { name: "reduction", repeats: 1, seconds: spread([model.offlineSeconds]) },
        { name: "reduced solve", repeats: QUERIES, seconds: plain },
        { name: "reduced solve with bounds", repeats: QUERIES, seconds: bounded },
      ],
      figures: [
        {
          name: "full solve without assembly over reduced solve",
          value: ratio(solves, plain),
          target: { atLeast: 60 },
        },
        { name: "full solve over reduced solve with bounds", value: ratio(whole, bounded) },
        { name: "solves to break even", value: spread([model.offlineSeconds / (whole.median - bounded.median)]) },
      ],
      checks: [
        {
          name: "certified, and within its bounds of the full solve",
          holds:
            certified &&
            bound <= 1e-5 &&
            exact.every((value, n) => Math.abs(value - outputs.middle[n]) <= bounds.middle[n]),
          detail: `bound ${bound.toExponential(1)} with ${model.modes} of ${model.certifyingModes} modes`,
        },
      ],
    };
  },
};
