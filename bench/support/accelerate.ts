import { benchFile, chronopde, finalOutput } from "./chronopde.js";
import type { Run } from "./process.js";
import { race } from "./race.js";
import { agreement, type Check, type Findings, ratio, summarize, type Target } from "./workload.js";

const TOLERANCE = 1e-4;

/** That an accelerated run has proved its tolerance, and ends with the output of the full run. */
export function acceleratedChecks(accelerated: Run, full: Run, output: string, tolerance: number): Check[] {
  const { modes, bound, certified } = JSON.parse(accelerated.output) as {
    modes: number;
    bound: number;
    certified: boolean;
  };
  return [
    {
      name: "the accelerated run proves its tolerance",
      holds: certified && modes > 0 && bound <= tolerance,
      detail: `${modes} modes, ${certified ? "bound" : "estimate"} ${bound.toExponential(1)}`,
    },
    agreement(
      "accelerated and full runs agree",
      [[finalOutput(accelerated, output), finalOutput(full, output)]],
      tolerance,
    ),
  ];
}

/** Races a problem with the output `size` against itself with `accelerate`, whose time includes finding the basis. */
export function raceAccelerated(
  problem: string,
  settings: Record<string, number>,
  repeats: number,
  target?: Target,
): Findings {
  const solve = ["solve", benchFile(`problems/${problem}`), "--json"];
  const contenders = [
    { name: "full", command: chronopde(solve, settings) },
    { name: "accelerated", command: chronopde(solve, { ...settings, "accelerate.tolerance": TOLERANCE }) },
  ];
  const { ours } = race(contenders, [], repeats);
  const [full, accelerated] = ours.map(summarize);
  return {
    measurements: [full, accelerated],
    figures: [{ name: "speed-up over our full run", value: ratio(full.seconds, accelerated.seconds), target }],
    checks: acceleratedChecks(ours[1].runs[0], ours[0].runs[0], "size", TOLERANCE),
    notes: ["The basis is found within the run, so there is no offline cost and one run breaks even."],
  };
}
