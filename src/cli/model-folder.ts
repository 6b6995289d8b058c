import { existsSync, statSync } from "node:fs";
import { join, parse } from "node:path";
import type { Problem } from "../equation/problem.js";
import type { ReducedModel } from "../reduce/reduced-model.js";
import { reducePage } from "../report/pages/reduction.js";
import { check } from "../study/check.js";
import type { RunControl } from "../support/progress.js";
import { ReportFile } from "./report-file.js";

/** Each costs a full solve. */
const CHECKED_SAMPLES = 5;

interface ModelPlace {
  readonly path: string;
  /** Compares the model with full solves, writes the report, and returns its path. */
  report?(model: ReducedModel, control: RunControl): Promise<string>;
}

/** `reduce --out` names the model file. A folder, which is no name for a file, gets the model and a report. */
export function modelPlace(out: string, file: string, problem: Problem): ModelPlace {
  if (!out.endsWith("/") && !(existsSync(out) && statSync(out).isDirectory())) return { path: out };
  const report = new ReportFile(out, problem.files);
  return {
    path: join(out, `${parse(file).name}.rom`),
    async report(model, control) {
      const result = model.hasFields
        ? await check(problem, model, { ...control, samples: CHECKED_SAMPLES })
        : undefined;
      await report.write(reducePage(problem, model, result));
      return report.path;
    },
  };
}
