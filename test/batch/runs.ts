import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";

export const rod = {
  equation: "dt(u) = k*lap(u) + q",
  domain: { interval: [0, 1], cells: 16 },
  parameters: { k: [0.1, 2], q: [1, 3] },
  boundary: { rest: "u = 0" },
  time: { end: 0.5, steps: 10 },
  outputs: { middle: "u(0.5)", average: "mean(u)" },
};

export const command = JSON.parse(readFileSync("package.json", "utf8")).bin.chronopde;

/** Starts a program. `ended` gives its status and what it has printed. */
export function start(program, args, options = {}) {
  const child = spawn(program, args, options);
  const printed = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (text) => (printed[name] += text));
  return { child, ended: once(child, "close").then(([status]) => ({ status, ...printed })) };
}

export const startSweep = (...args) => start(process.execPath, [command, "sweep", ...args]);

export async function runSweep(...args) {
  const { stdout, ...rest } = await startSweep(...args, "--json").ended;
  return { ...rest, ...(stdout && JSON.parse(stdout)) };
}

export const tableText = (folder) => readFileSync(join(folder, "table.csv"), "utf8");
export const tableOf = (folder) => parse(tableText(folder), { columns: true });

/** The whole results in a folder, each with its inode, which tells a file that was written again. */
export function resultsOf(folder) {
  const path = join(folder, "results");
  const names = existsSync(path) ? readdirSync(path).filter((name) => name.endsWith(".npz")) : [];
  return names.map((name) => `${name} ${statSync(join(path, name)).ino}`);
}
