import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/scratch.js";

const file = scratchFolder();
const run = (...args) => spawnSync(process.execPath, ["dist/cli/main.cjs", ...args], { encoding: "utf8" });
const decay = file(
  "decay.yaml",
  "equation: dt(u) = -k*u\nparameters: {k: [0.5, 1.5]}\ninitial: {u: 2}\ntime: {end: 1, steps: 200}\noutputs: {u: u}\n",
);

test("invert writes its result as the data came, and never over them", () => {
  const data = file("final.csv", `${3 / Math.E}\n`);
  const { stdout } = run("invert", decay, "--data", data, "--set", "inverse.noise=0", "--out", file("out"), "--json");
  expect(JSON.parse(stdout)).toMatchObject({ iterations: 1, stopped: "converged", warnings: [] });
  expect(Number(readFileSync(file("out/initial.csv"), "utf8"))).toBeCloseTo(3, 4);
  const { status, stderr } = run("invert", decay, "--data", data, "--out", data);
  expect([status, stderr]).toEqual([2, expect.stringContaining("is an input")]);
});

test("fit reads a table with a gap", () => {
  run("reduce", decay, "--out", file("decay.rom"));
  const data = file("measured.csv", "t,u\n0.25,1.64\n0.3,\n0.5,1.34\n1,0.90\n");
  const found = JSON.parse(run("fit", file("decay.rom"), "--data", data, "--json").stdout);
  expect(found.count).toBe(3);
  expect(found.parameters.k).toBeCloseTo(0.8, 2);
});
