import { loadProblem } from "../../src/io/problem-file/index.js";
import { largestMagnitude } from "../../src/linalg/vector.js";
import { landweber } from "../../src/study/inverse/landweber.js";
import { difference } from "../../src/study/inverse/operator.js";
import { evolutionOf } from "../../src/study/inverse/setup.js";
import { benchFile } from "../support/chronopde.js";
import { agreement, ratio, spread, type Workload } from "../support/workload.js";

export const workload: Workload = {
  description: "Landweber's iterate 1000 for a degenerate diffusion on 100 × 100 cells with 50 steps, by both routes",
  async run({ quick, repeats }) {
    const set = { "time.end": 0.5, "time.steps": 50, "domain.cells": quick ? 12 : 100 };
    const problem = await loadProblem(benchFile("../examples/degenerate-diffusion.yaml"), { set });
    const pace = async (): Promise<void> => {};
    const timed = async (route: "lanczos" | "literal") => {
      const { propagator, ownStart, finalFrom, end } = evolutionOf(problem, {});
      const data = await finalFrom(ownStart(), pace);
      const started = performance.now();
      const found = await landweber(propagator, data, { most: 1000, level: 0, end, pace }, { relaxation: 0.7, route });
      const seconds = (performance.now() - started) / 1000;
      propagator.dispose();
      return { ...found, seconds };
    };
    const literal = await timed("literal");
    const runs: (typeof literal)[] = [];
    for (let k = 0; k < repeats; k++) runs.push(await timed("lanczos"));
    const [fast, slow] = [spread(runs.map(({ seconds }) => seconds)), spread([literal.seconds])];
    const gap = largestMagnitude(difference(runs[0].solution, literal.solution));
    return {
      measurements: [
        { name: "from a Lanczos basis", repeats, seconds: fast },
        { name: "the literal loop", repeats: 1, seconds: slow },
      ],
      figures: [{ name: "time, literal over Lanczos", value: ratio(slow, fast), target: { atLeast: 500 } }],
      checks: [
        {
          name: "the iterates agree",
          holds: gap < 1e-7,
          detail: `largest difference ${gap.toExponential(1)}, allowed 1e-7`,
        },
        agreement(
          "all residuals agree",
          Array.from(literal.residuals, (r, k) => [runs[0].residuals[k], r]),
          1e-7,
        ),
      ],
      notes: ["Both times include the factorisation, and leave out the assembly and the run that makes the data."],
    };
  },
};
