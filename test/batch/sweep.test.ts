import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { pointsOf } from "../../src/batch/design.js";
import { trajectories } from "../../src/batch/trajectories.js";
import { defineProblem, InputError, loadProblem, setThreads, solve, sweep, threadCount } from "../../src/index.js";
import { product } from "../../src/linalg/dense/products.js";
import { discretize } from "../../src/space/discretize/index.js";
import { planRun } from "../../src/study/plan.js";
import { scratchFolder } from "../support/scratch.js";
import { command, resultsOf, rod, runSweep, start, startSweep, tableOf, tableText } from "./runs.js";

const file = scratchFolder();
const problem = defineProblem(rod);
const rodFile = file("rod.json", JSON.stringify(rod));

describe("the points", () => {
  it("of a grid span the ranges, or combine the lists", async () => {
    const points = await pointsOf(problem.parameters, { grid: 3 });
    expect(new Set(points.map(({ q }) => q))).toEqual(new Set([1, 2, 3]));
    expect(new Set(points.map(({ k, q }) => `${k} ${q}`)).size).toBe(9);
    expect(await pointsOf(problem.parameters, { grid: { k: [1, 7] } })).toEqual([
      { k: 1, q: 2 },
      { k: 7, q: 2 },
    ]);
  });

  it("of a Latin hypercube meet each stratum once", async () => {
    const points = await pointsOf(problem.parameters, { samples: 20 });
    expect(new Set(points.map(({ q }) => Math.floor(10 * (q - 1)))).size).toBe(20);
    expect(await pointsOf(problem.parameters, { samples: 20 })).toEqual(points);
    expect(await pointsOf(problem.parameters, { samples: 20, seed: 2 })).not.toEqual(points);
  });

  it.each([
    [{}, /exactly one/],
    [{ grid: 2, samples: 2 }, /exactly one/],
    [{ grid: 2000 }, /may have 1000000/],
    [{ grid: { kk: [1] } }, /no parameter "kk"/],
    [{ grid: { k: [] } }, /no points/],
    [{ points: [{ k: Number.NaN }] }, /finite/],
    [{ points: file("bad.csv", "k,z\n1,2\n") }, /bad.csv:2: there is no parameter "z"/],
    [{ grid: 2, fields: true }, /need a folder/],
    [{ grid: 2, on: "slurm" }, /need a folder/],
    [{ grid: 2, slurm: { time: "5" } }, /option for Slurm/],
    [{ grid: 2, slurm: { time: "soon" } }, /no time/],
  ])("are refused for %j", async (options, message) => {
    const error = await sweep(problem, options).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

it("gives what solve gives, goes on past a failure, and hands the cores back", async () => {
  setThreads(2);
  const counts = new Set();
  const onProgress = ({ stage }) => stage === "solving" && counts.add(threadCount());
  const result = await sweep(problem, { grid: { k: [1, -1, 2] }, allTimes: true, onProgress });
  expect([[...counts], threadCount()]).toEqual([[1], 2]);
  setThreads();
  expect(result).toMatchObject({ solved: 2, reused: 0, failed: 1 });
  expect(result.points[1].failure).toMatch(/ill-posed/);
  for (const { parameters, times, outputs } of [result.points[0], result.points[2]]) {
    expect(await solve(problem, { parameters })).toMatchObject({ times, outputs });
  }
});

it("compresses trajectories to their tolerance", async () => {
  const long = defineProblem({ ...rod, equation: "dt(u) = k*lap(u) + q*sin(40*x*t)", time: { end: 1, steps: 100 } });
  const { model } = discretize(long);
  const { scheme, times, options } = planRun(long, model);
  const seen = [];
  for await (const run of trajectories(long, [{ k: 0.1 }, { k: 1 }], { tolerance: 1e-3, workers: 1 })) {
    const { values } = product(run.modes, run.coefficients);
    const full = Array.from(scheme.states(model, { times, options, parameters: run.parameters }), (state) => [
      ...state.values.subarray(0, model.size),
    ]).flat();
    expect(values.length).toBe(full.length);
    expect(Math.hypot(...full.map((value, k) => value - values[k]))).toBeLessThan(1e-3 * Math.hypot(...full));
    expect(run.modes.columns).toBeLessThan(model.size);
    seen.push(run.parameters.k);
  }
  expect(seen).toEqual([0.1, 1]);
});

it("opens a folder of version 1", async () => {
  cpSync("test/fixtures/batches", file("old"), { recursive: true });
  const out = file("old/version-1");
  const table = tableText(out);
  rmSync(join(out, "table.csv"));
  const result = await sweep(await loadProblem(file("old/driven.yaml")), { grid: { k: [1, 2] }, out });
  expect(result).toMatchObject({ solved: 0, reused: 2 });
  expect(tableText(out)).toBe(table);
});

describe("the command", () => {
  it("writes a table that a spreadsheet leaves alone, and fields", async () => {
    const [points, out] = [file("points.csv", "K;q\n1;1\n-1;1\n"), file("table")];
    const outputs = 'outputs={"=1+1": "u(0.5)", "a,b": "[u(0.25), u(0.5)]"}';
    const { status, stderr } = await runSweep(
      rodFile,
      "--points",
      points,
      "--out",
      out,
      "--set",
      outputs,
      "--fields",
      "--every",
      "4",
    );
    expect([status, stderr]).toEqual([1, expect.stringMatching(/Point 1 \(k = -1, q = 1\) has failed.*rod.json:1/)]);
    const [good, bad] = tableOf(out);
    expect(Object.keys(good)).toEqual(["point", "k", "q", "t", "'=1+1", "a,b[0]", "a,b[1]", "failure"]);
    expect(good).toMatchObject({ t: "0.5", "a,b[1]": good["'=1+1"], failure: "" });
    expect(bad).toMatchObject({ k: "-1", t: "", failure: expect.stringMatching(/ill-posed/) });
    expect(readdirSync(join(out, "fields/000000/fields")).map((name) => Number.parseInt(name, 10))).toEqual([
      0, 4, 8, 10,
    ]);
  });

  it("refuses the folder of anything else, and leaves it as it is", async () => {
    cpSync("test/fixtures/batches", file("other"), { recursive: true });
    const [path, out] = [file("other/driven.yaml"), file("other/version-1")];
    const before = resultsOf(out);
    const attempt = async (set, options = {}) =>
      sweep(await loadProblem(path, { set }), { grid: { k: [1, 2] }, out, ...options });
    await expect(attempt({ "outputs.middle": "u(0.4)" })).rejects.toThrow(/a different problem/);
    await expect(attempt({}, { grid: { k: [1, 3] } })).rejects.toThrow(/other points/);
    await expect(attempt({}, { fields: true })).rejects.toThrow(/other options/);
    expect(await attempt({ title: "Renamed" })).toMatchObject({ reused: 2 });
    file("other/load.csv", "t,q\n0,0\n1,5\n");
    expect(await runSweep(path, "--grid", "k=1,2", "--out", out)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/other data files/),
    });
    const manifest = join(out, "batch.json");
    writeFileSync(manifest, readFileSync(manifest, "utf8").replace('"version":1', '"version":99'));
    await expect(attempt({})).rejects.toThrow(/version 99/);
    expect(resultsOf(out)).toEqual(before);
    mkdirSync(file("mine/results"), { recursive: true });
    await expect(attempt({}, { out: file("mine") })).rejects.toThrow(/would be overwritten/);
  });

  const study = [rodFile, "--samples", "60", "--set", "time.steps=400", "--out"];
  let reference: Promise<string> | undefined;
  const expectedTable = () => (reference ??= runSweep(...study, file("whole")).then(() => tableText(file("whole"))));

  it("does only what is missing after a kill, and mends a damaged result", async () => {
    const out = file("killed");
    const { child, ended } = startSweep(...study, out);
    await vi.waitUntil(() => resultsOf(out).length >= 3, { timeout: 60_000, interval: 2 });
    child.kill("SIGKILL");
    await ended;
    const [damaged, ...kept] = resultsOf(out);
    expect(kept.length).toBeLessThan(59);
    truncateSync(join(out, "results", damaged.split(" ")[0]), 300);
    expect(await runSweep(...study, out)).toMatchObject({ status: 0, reused: kept.length, solved: 60 - kept.length });
    expect(resultsOf(out)).toEqual(expect.arrayContaining(kept));
    expect(readdirSync(join(out, "results"))).toHaveLength(60);
    expect(tableText(out)).toBe(await expectedTable());
  });

  it("stops where it cannot write, leaves no part of a file, and goes on later", async () => {
    const out = file("cramped");
    // Room for the manifest, of about 4 kB, but not for a result of 10 kB. POSIX counts in blocks of 512 bytes.
    const limited = ["-c", 'ulimit -f 16; exec "$@"', "sh", process.execPath, command, "sweep", ...study, out];
    expect(await start("sh", limited).ended).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/cannot write .*npz/),
    });
    expect(resultsOf(out)).toEqual([]);
    expect(await runSweep(...study, out)).toMatchObject({ status: 0, solved: 60 });
    expect(tableText(out)).toBe(await expectedTable());
  });

  it("shares a folder with another", async () => {
    const [first, second] = await Promise.all([0, 1].map(() => runSweep(...study, file("shared"))));
    expect([first.status, second.status, first.solved + second.solved]).toEqual([0, 0, 60]);
    expect(tableText(file("shared"))).toBe(await expectedTable());
  });

  it("says so where there is no Slurm", async () => {
    const args = [command, "sweep", rodFile, "--grid", "2", "--on", "slurm", "--out", file("none")];
    expect(await start(process.execPath, args, { env: { ...process.env, PATH: file("") } }).ended).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/squeue is not on the PATH/),
    });
  });
});
