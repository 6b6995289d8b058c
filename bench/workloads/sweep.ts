import { readFileSync } from "node:fs";
import { join } from "node:path";
import { benchFile, chronopde } from "../support/chronopde.js";
import { measure, scratchFile } from "../support/process.js";
import { ratio, summarize, type Workload } from "../support/workload.js";

export const workload: Workload = {
  description: "sweep of 1 000 small solves of the thermal block, on one core and on two",
  run: ({ quick, repeats }) => {
    const sweep = ["sweep", benchFile("problems/thermal-block.yaml"), "--samples", quick ? "40" : "1000"];
    const tables = new Set<string>();
    // Left to itself, Node would compile and collect garbage on the second core.
    const sides = [
      { name: "one core", cores: "0" },
      { name: "two cores", cores: "0,1" },
    ];
    const rounds = Array.from({ length: repeats }, (_, round) =>
      sides.map(({ cores }) => {
        const out = scratchFile(`sweep-${cores}-${round}`);
        const { argv } = chronopde([...sweep, "--out", out], { "domain.cells": 24, "time.steps": 50 });
        const run = measure({ argv: ["taskset", "--cpu-list", cores, ...argv] });
        tables.add(readFileSync(join(out, "table.csv"), "utf8"));
        return run;
      }),
    );
    const [one, two] = sides.map(({ name }, side) => summarize({ name, runs: rounds.map((runs) => runs[side]) }));
    return {
      measurements: [one, two],
      figures: [{ name: "speed-up on two cores", value: ratio(one.seconds, two.seconds), target: { atLeast: 1.7 } }],
      checks: [{ name: "every run writes the same table", holds: tables.size === 1, detail: `${tables.size} kinds` }],
    };
  },
};
