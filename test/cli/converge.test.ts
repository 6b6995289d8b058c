import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { scratchFolder } from "../support/scratch.js";

const file = scratchFolder();
const command = JSON.parse(readFileSync("package.json", "utf8")).bin.chronopde;
const decay = file("decay.yaml", "equation: dt(u) = 1 - u\ntime: {end: 1, steps: 32}\noutputs: {level: u}\n");
const run = (...args: string[]) =>
  spawnSync(process.execPath, [command, "converge", decay, ...args], { encoding: "utf8" });

it("prints and writes a study", () => {
  const { quantities } = JSON.parse(run("--json").stdout);
  expect(quantities[0]).toMatchObject({ name: "level", isEstimate: true, limit: expect.closeTo(1 - Math.exp(-1), 7) });
  expect(run("--levels", "5", "--out", file("study")).stdout).toMatch(/level: the order has settled.*0\.632120/);
  const rows = readFileSync(file("study/convergence.csv"), "utf8").trim().split("\n");
  expect(rows).toHaveLength(11);
  expect(rows[5]).toMatch(/^level,last,5,,,512,1,0\.6321.*,estimate,.*,asymptotic$/);
});

it("refuses to refine a space that is not there", () => {
  expect(run("--refine", "space")).toMatchObject({ status: 2, stderr: expect.stringMatching(/no domain/) });
});
