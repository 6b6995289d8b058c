import { join } from "node:path";
import type { Problem } from "../equation/problem.js";
import { readText } from "../io/files.js";
import { defineProblem, type LoadOptions, loadProblem } from "../io/problem-file/index.js";
import type { ProblemDefinition } from "../io/problem-file/schema.js";
import { type Solution, type SolveOptions, solve } from "../study/solve.js";
import { packageFolder } from "../support/package-folder.js";

// These are the public calls as they run on the caller's thread, which spares hundreds of small runs a worker each.
export { reduce } from "../study/reduce.js";
export { solve };

export type Settings = LoadOptions["set"];
export type Row = Record<string, number>;

/** The contents of examples/tables/NAME.json. */
export function readTables<Tables = Record<string, Row[]>>(name: string): Tables {
  return JSON.parse(readText(join(packageFolder(), "examples", "tables", `${name}.json`)));
}

/** The problem of examples/NAME.yaml. */
export async function example(name: string, set?: Settings): Promise<Problem> {
  return loadProblem(join(packageFolder(), "examples", `${name}.yaml`), { set });
}

export async function solveExample(name: string, set?: Settings, options: SolveOptions = {}): Promise<Solution> {
  return solve(await example(name, set), options);
}

export async function solveProblem(definition: ProblemDefinition, options: SolveOptions = {}): Promise<Solution> {
  return solve(defineProblem(definition), options);
}

/** Each output at the last time. */
export function finalOutputs({ outputs }: Pick<Solution, "outputs">): Row {
  return Object.fromEntries(Object.entries(outputs).map(([name, series]) => [name, series[series.length - 1]]));
}
