import { readFileSync } from "node:fs";
import { benchFile, chronopde, finalOutput } from "../support/chronopde.js";
import { isInstalled, peerCommand, withSerialBlas } from "../support/peers.js";
import { measure } from "../support/process.js";
import { race } from "../support/race.js";
import { agreement, type Check, ratio, summarize, type Workload } from "../support/workload.js";

const solve = ["solve", benchFile("../examples/heated-cavity.yaml"), "--json"];
const WARM_UP_CELLS = 16;

/** Each Rayleigh number against de Vahl Davis (1983). */
function benchmarkChecks(cells: number, tolerance: number): Check[] {
  const table = readFileSync(benchFile("../examples/tables/natural-convection.json"), "utf8");
  return (JSON.parse(table).benchmark as Record<string, number>[]).map((row) => {
    const run = measure(chronopde(solve, { Ra: row.Ra, "domain.cells": cells }));
    const pairs = ["nusselt", "uMax", "vMax"].map((name): [number, number] => [finalOutput(run, name), row[name]]);
    return agreement(`the benchmark at Ra = ${row.Ra.toExponential()}`, pairs, tolerance);
  });
}

export const workload: Workload = {
  description: "the steady heated cavity at Ra = 1e6, 16 259 unknowns on 64 × 64 cells, from rest",
  run({ quick, repeats }) {
    const cells = quick ? 32 : 64;
    // The peer has the same output and the same tolerance.
    const settings = { Ra: 1e6, outputs: { nusselt: "flux(T, left)/kappa" }, "nonlinear.tolerance": 1e-6 };
    const own = (count: number) => chronopde(solve, { ...settings, "domain.cells": count });
    const peer = (count: number) => withSerialBlas(peerCommand("FreeFem++", "cavity.edp", [count]));
    const series = race(
      [{ name: "chronopde", command: own(cells), warmUp: own(WARM_UP_CELLS) }],
      isInstalled("FreeFem++")
        ? [{ name: "FreeFem++, UMFPACK", command: peer(cells), warmUp: peer(WARM_UP_CELLS) }]
        : [],
      repeats,
    );
    const [ours, ...theirs] = [...series.ours, ...series.peers].map(summarize);
    const nusselt = finalOutput(series.ours[0].runs[0], "nusselt");
    return {
      measurements: [ours, ...theirs],
      figures: theirs.map(({ name, seconds }) => ({
        name: `speed-up over ${name}`,
        value: ratio(seconds, ours.seconds),
        target: { atLeast: 1 },
      })),
      checks: [
        // Its elements are tested with hats and ours with boxes, so they agree to the error of the mesh.
        ...series.peers.map(({ name, runs }) =>
          agreement(`same answer as ${name}`, [[nusselt, Number(runs[0].output)]], quick ? 4e-3 : 1e-3),
        ),
        ...benchmarkChecks(cells, quick ? 0.02 : 0.01),
      ],
      notes: theirs.length > 0 ? [] : ["FreeFem++ is not installed. Run: npm run bench:install"],
    };
  },
};
