import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { scratchFolder } from "../support/scratch.js";

const file = scratchFolder();
const command = JSON.parse(readFileSync("package.json", "utf8")).bin.chronopde;
const run = (...args) => spawnSync(process.execPath, [command, ...args], { encoding: "utf8" });
const masses = file(
  "masses.yaml",
  "equation: M*dtt(u) + K*u = 0\nmatrices: {M: [[2, 0], [0, 1]], K: [[6, -2], [-2, 4]]}\n",
);

it("prints and writes modes", () => {
  expect(JSON.parse(run("modes", masses, "--count", "1", "--json").stdout)).toMatchObject({
    eigenvalues: [expect.closeTo(2, 12)],
    frequencies: [expect.closeTo(Math.SQRT2, 12)],
  });
  expect(run("modes", masses, "--out", file("modes")).stdout).toMatch(/2 +5 +2\.236068/);
  expect(readdirSync(file("modes")).sort()).toEqual(["modes.csv", "report.html", "shapes.csv"]);
});

it("writes the outputs and the matrices of a problem without fields", () => {
  const decay = file("decay.yaml", "equation: dt(u) = 1 - u\ntime: {end: 1, steps: 4}\noutputs: {u: u}\n");
  const { status, stderr } = run("solve", decay, "--out", file("run"), "--export", file("system"));
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(readdirSync(file("run")).sort()).toEqual(["outputs.csv", "report.html"]);
  expect(readdirSync(file("system"))).toContain("A1.mtx");
});
