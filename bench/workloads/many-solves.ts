import { benchFile } from "../support/chronopde.js";
import { race } from "../support/race.js";
import { agreement, spread, summarize, type Workload } from "../support/workload.js";

export const workload: Workload = {
  description: "the resident memory over 2 000 solves in a row, on the caller's thread and in a worker",
  run: ({ quick, repeats }) => {
    const count = quick ? 100 : 2000;
    const program = [process.execPath, benchFile("support/many-solves.mjs"), benchFile("problems/thermal-block.yaml")];
    const sides = ["caller", "worker"].map((name) => ({ name, command: { argv: [...program, name, String(count)] } }));
    const { ours } = race(sides, [], repeats);
    const [here, there] = ours.map(({ runs }) =>
      runs.map(({ output }) => JSON.parse(output) as { sizes: number[]; answer: number }),
    );
    const growth = ({ sizes }: { sizes: number[] }): number =>
      Math.max(...sizes) / Math.max(...sizes.slice(0, count / 2));
    return {
      measurements: ours.map(summarize),
      figures: [here, there].map((runs, side) => ({
        name: `${sides[side].name}: peak memory of all solves over that of the first half`,
        value: spread(runs.map(growth)),
        target: { atMost: 1.1 },
      })),
      checks: [agreement("same answer on both threads", [[there[0].answer, here[0].answer]], 1e-12)],
    };
  },
};
