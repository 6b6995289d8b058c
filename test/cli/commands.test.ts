import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { scratchFolder } from "../support/scratch.js";

const file = scratchFolder();
const command = JSON.parse(readFileSync("package.json", "utf8")).bin.chronopde;
const run = (...args) => spawnSync(process.execPath, [command, ...args], { encoding: "utf8" });
function json(...args) {
  const { status, stdout, stderr } = run(...args, "--json");
  expect(status, stderr).toBe(0);
  const result = JSON.parse(stdout);
  expect(result).toMatchObject({ warnings: expect.any(Array), seconds: { total: expect.any(Number) } });
  return result;
}

const [problem, model] = [file("ring.yaml"), file("ring.rom")];
const coarse = ["--set", "space.degree=1", "--set", "time.steps=10"];
let reduction = {};

beforeAll(() => {
  json("examples", "ring", "--out", file(""));
  reduction = json("reduce", problem, "--out", model, ...coarse);
});

describe("the main job", () => {
  it("answers within its bounds", () => {
    expect(reduction).toMatchObject({ certified: true, warnings: [] });
    expect(reduction.bound).toBeLessThanOrEqual(1e-4);
    const values = ["--set", "k=2*pi", "--set", "h=12"];
    const [full, fast] = [json("solve", problem, ...coarse, ...values), json("query", model, ...values)];
    expect(fast.times).toEqual(full.times);
    for (const name of ["probe", "average", "loss"]) {
      for (const [n, value] of full.outputs[name].entries())
        expect(Math.abs(fast.outputs[name][n] - value)).toBeLessThanOrEqual(fast.bounds[name][n]);
    }
    expect(json("check", problem, model, "--samples", "3", ...coarse)).toMatchObject({ samples: 3, violations: 0 });
  });

  it.each([
    ["solve", problem, ...coarse],
    ["query", model],
  ])("%s writes a table and fields", (...args) => {
    const folder = file(args[0]);
    const { stdout } = run(...args, "--out", folder, "--every", "4");
    expect(stdout).toMatch(/t +probe/);
    const lines = readFileSync(`${folder}/outputs.csv`, "utf8").trim().split("\n");
    expect(lines).toHaveLength(12);
    expect(lines[0]).toMatch(/^t,probe,/);
    const named = [...readFileSync(`${folder}/fields.pvd`, "utf8").matchAll(/file="fields\/(.*?)"/g)].map(
      (match) => match[1],
    );
    expect(named).toEqual(["000000.vtu", "000004.vtu", "000008.vtu", "000010.vtu"]);
    expect(readdirSync(`${folder}/fields`)).toEqual(named);
  });

  it("answers for each row of a table", () => {
    const points = file("points.csv", "K;h\n0,5;3\n2;40\n");
    const { results } = json("query", model, "--points", points);
    expect(results[1].outputs).toEqual(json("query", model, "--set", "k=2", "--set", "h=40").outputs);
    const lines = run("query", model, "--points", points).stdout.trim().split("\n");
    expect(lines[2].split(",").slice(0, 4).map(Number)).toEqual([2, 40, 1, results[1].outputs.probe[10]]);
  });

  it("extrapolates when asked, and says so", () => {
    expect(json("query", model, "--set", "k=50", "--extrapolate").warnings.join()).toMatch(/outside/);
  });

  it("says when the tolerance was not reached", () => {
    expect(
      json("reduce", problem, "--out", file("few.rom"), ...coarse, "--set", "reduce.modes=2").warnings.join(),
    ).toMatch(/tolerance/);
  });
});

it.each([
  [["query", model, "--set", "k=50"], /range/],
  [["query", model, "--set", "kk=1"], /Did you mean "k"/],
  [["query", model, "--points", file("far.csv", "k\n1\n50\n")], /far.csv:3: .*range/],
  [["query", problem], /ring.yaml: /],
  [["check", problem, model], /another problem/],
  [["solve", problem, "--set", "boundary.outr=T=0"], /Did you mean "outer"/],
  [["solve", problem, "--set", "k"], /NAME=VALUE/],
  [["solve", file("rign.yaml")], /Did you mean "ring.yaml"/],
  [["reduce", problem, "--out", problem], /would be overwritten/],
  [["reduce", problem, "--out", `${problem}/inside.rom`], /cannot write/],
  [["examples", "rnig"], /Did you mean "ring"/],
  [["slove"], /solve/],
])("refuses %j with status 2 and no results", (args, message) => {
  const { status, stdout, stderr } = run(...args);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toMatch(message);
});

it("keeps the fields of a run that fails, with status 1", () => {
  const text =
    "equation: dt(u) = lap(u) + 999*u\ndomain: {interval: [0, 1], cells: 2}\ninitial: {u: 1}\ntime: {end: 1, steps: 1000, scheme: backward-euler}";
  expect(run("solve", file("unstable.yaml", text), "--out", file("unstable"), "--every", "50").status).toBe(1);
  expect(existsSync(file("unstable/fields.pvd"))).toBe(true);
});

it("does not copy an example over an edited one", () => {
  const edited = file("thermal-block.yaml", "mine");
  expect(run("examples", "thermal-block", "--out", file("")).status).toBe(2);
  expect(readFileSync(edited, "utf8")).toBe("mine");
});

it("checks the installation", () => {
  expect(json("doctor", "--threads", "1")).toMatchObject({
    passed: true,
    threads: 1,
    blas: { configuration: expect.stringMatching(/OpenBLAS/) },
  });
});
