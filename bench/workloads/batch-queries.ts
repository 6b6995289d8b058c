import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { chronopde, finalOutput } from "../support/chronopde.js";
import { writePoints } from "../support/points.js";
import { measure, scratchFile } from "../support/process.js";
import { race } from "../support/race.js";
import { blockPoints, buildSmallModel } from "../support/thermal-block.js";
import { agreement, ratio, summarize, type Workload } from "../support/workload.js";

export const workload: Workload = {
  description: "query --points on 10 000 and 100 000 rows, with the results written to a file",
  run: ({ quick, repeats }) => {
    const model = buildSmallModel();
    const batches = (quick ? [100, 1000] : [10_000, 100_000]).map((rows) => {
      const points = blockPoints(rows);
      const [input, outputFile] = [scratchFile(`points-${rows}.csv`), scratchFile(`answers-${rows}.csv`)];
      writePoints(input, points);
      const command = { ...chronopde(["query", model, "--points", input]), outputFile };
      return { name: `${rows} rows`, rows, command, last: points[rows - 1] };
    });
    const [few, many] = race(batches, [], repeats).ours.map(summarize);
    const checks = batches.flatMap(({ name, rows, command, last }) => {
      const answers = parse<Record<string, string>>(readFileSync(command.outputFile), { columns: true });
      const single = finalOutput(measure(chronopde(["query", model, "--json"], last)), "average");
      return [
        { name: `${name}: an answer for each`, holds: answers.length === rows, detail: `${answers.length} answers` },
        agreement(`${name}: the last is a single query's`, [[Number(answers.at(-1)?.average), single]], 1e-10),
      ];
    });
    return {
      measurements: [few, many],
      figures: [
        { name: "memory, many over few", value: ratio(many.megabytes, few.megabytes), target: { atMost: 1.2 } },
        { name: "time, many over few", value: ratio(many.seconds, few.seconds) },
      ],
      checks,
    };
  },
};
