import { chronopde, finalOutput } from "../support/chronopde.js";
import { measure } from "../support/process.js";
import { race } from "../support/race.js";
import { blockPoints, blockProblem, buildSmallModel, smallCells } from "../support/thermal-block.js";
import { agreement, ratio, summarize, type Workload } from "../support/workload.js";

/** The runs are short and noisy, so there are more of them. */
const runsPerRepeat = 7;

export const workload: Workload = {
  description: "one query of a small model from the command line, against an empty Node process",
  run: ({ repeats }) => {
    const [point] = blockPoints(1);
    const query = chronopde(["query", buildSmallModel(), "--json"], point);
    const empty = { argv: [process.execPath, "-e", "0"] };
    const series = race(
      [{ name: "chronopde query", command: query, warmUp: query }],
      [{ name: "node -e 0", command: empty, warmUp: empty }],
      runsPerRepeat * repeats,
    );
    const [ours, node] = [...series.ours, ...series.peers].map(summarize);
    const full = measure(chronopde(["solve", blockProblem, "--json"], { ...point, "domain.cells": smallCells }));
    const pair: [number, number] = [finalOutput(series.ours[0].runs[0], "average"), finalOutput(full, "average")];
    return {
      measurements: [ours, node],
      figures: [{ name: "our time over Node's", value: ratio(ours.seconds, node.seconds), target: { atMost: 3 } }],
      checks: [agreement("same answer as the full model", [pair], 2e-3)],
    };
  },
};
