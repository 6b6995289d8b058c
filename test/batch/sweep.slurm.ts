import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { trajectories } from "../../src/batch/trajectories.js";
import { defineProblem } from "../../src/index.js";
import { scratchFolder } from "../support/scratch.js";
import { command, resultsOf, rod, runSweep, start, startSweep, tableOf, tableText } from "./runs.js";

const file = scratchFolder();
const rodFile = file("rod.json", JSON.stringify(rod));
const slurm = (program, ...args) => execFileSync(program, args, { encoding: "utf8" }).trim();
const queue = (format, ...args) =>
  slurm("squeue", "--noheader", "--array", `--format=${format}`, ...args)
    .split("\n")
    .filter(Boolean);
const jobs = () => [...new Set(queue("%F", "--states=all"))].sort((a, b) => Number(a) - Number(b));
const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 50 });
const setOther = (state) => slurm("scontrol", "update", "PartitionName=other", `State=${state}`);

async function onCores(name, ...args) {
  await runSweep(...args, "--out", file(name));
  return tableText(file(name));
}

it("gives the table of the cores, with more points than an array may have and any characters in the path", async () => {
  const out = file("a b'c\"d $(touch x) `e` %j %A\\ \r\n#SBATCH --hold");
  const study = [rodFile, "--grid", "k=1,-1,2", "--grid", "q=1:3:3"];
  const options = ["--partition", "other", "--time", "7", "--memory", "300M", "--threads", "2"];
  expect(await runSweep(...study, "--out", out, "--on", "slurm", ...options)).toMatchObject({
    status: 1,
    solved: 6,
    failed: 3,
  });
  expect(queue("%P %l %m %C", "--states=all", `--jobs=${jobs().at(-1)}`)).toEqual(Array(4).fill("other 7:00 300M 2"));
  expect(tableText(out)).toBe(await onCores("grid", ...study));
  expect(readdirSync(join(out, "slurm")).filter((name) => name.endsWith(".log"))).toHaveLength(4);
});

it("follows the job of a killed command, and submits no second one", async () => {
  const study = [rodFile, "--samples", "5"];
  const args = [...study, "--out", file("again"), "--on", "slurm", "--partition", "other", "--tasks", "2"];
  const before = jobs().length;
  setOther("DOWN");
  const first = startSweep(...args);
  await until(() => jobs().length > before);
  first.child.kill("SIGKILL");
  await first.ended;
  const second = startSweep(...args);
  await new Promise((resolve) => second.child.stderr.on("data", (text) => /2 pending/.test(text) && resolve(null)));
  setOther("UP");
  expect((await second.ended).status).toBe(0);
  expect(jobs()).toHaveLength(before + 1);
  expect(tableText(file("again"))).toBe(await onCores("samples", ...study));
});

it("cancels its tasks, and no others", async () => {
  setOther("DOWN");
  const other = slurm("sbatch", "--parsable", "--partition=other", "--output=/dev/null", "--wrap=true");
  const args = [rodFile, "--grid", "2", "--out", file("cancelled"), "--on", "slurm", "--partition", "other"];
  const following = runSweep(...args);
  await until(() => queue("%F").length === 5);
  expect(await runSweep(...args, "--cancel")).toMatchObject({ status: 0, cancelled: 4 });
  expect(await following).toMatchObject({ status: 1, failed: 4 });
  expect(queue("%F")).toEqual([other]);
  slurm("scancel", other);
  setOther("UP");
});

it("reports a task that is killed, and then does only what it had left", async () => {
  const out = file("died");
  const study = [rodFile, "--samples", "8", "--set", "time.steps=20000"];
  const args = [...study, "--out", out, "--on", "slurm", "--tasks", "1"];
  const following = runSweep(...args);
  await until(() => resultsOf(out).length > 0);
  slurm("scancel", "--batch", "--signal=KILL", jobs().at(-1));
  const { status, failed } = await following;
  const kept = resultsOf(out);
  expect([status, failed]).toEqual([1, 8 - kept.length]);
  expect(tableOf(out).at(-1).failure).toMatch(/Slurm task ended as (FAILED|CANCELLED)/);
  expect(await runSweep(...args)).toMatchObject({ status: 0, reused: kept.length, solved: failed });
  expect(resultsOf(out)).toEqual(expect.arrayContaining(kept));
  expect(tableText(out)).toBe(await onCores("long", ...study));
});

it("reports a task that runs out of time", async () => {
  const slow = ["--set", "domain.cells=100000", "--set", "time.steps=1000000"];
  const following = runSweep(rodFile, "--grid", "k=1", ...slow, "--out", file("slow"), "--on", "slurm", "--time", "5");
  await until(() => queue("%T").includes("RUNNING"));
  // Slurm looks at the limits twice a minute, so the task rests meanwhile.
  const job = jobs().at(-1);
  slurm("scancel", "--batch", "--signal=STOP", job);
  slurm("scontrol", "update", `JobId=${job}`, "EndTime=now+1");
  expect((await following).points[0].failure).toMatch(/ended as TIMEOUT.*longer --time/s);
});

it("passes on a refusal of Slurm's", async () => {
  const { status, stderr } = await runSweep(
    rodFile,
    "--grid",
    "2",
    "--out",
    file("no"),
    "--on",
    "slurm",
    "--partition",
    "nowhere",
  );
  expect([status, stderr]).toEqual([1, expect.stringMatching(/invalid partition/i)]);
});

it("reduces from runs on the cluster, to the model that the cores give", async () => {
  const reduceOn = async (place, ...flags) => {
    const args = ["reduce", rodFile, "--out", file(`${place}.rom`), "--set", "reduce.samples=2", "--on", place];
    const { status, stdout } = await start(process.execPath, [command, ...args, ...flags, "--json"]).ended;
    const { modes, bound, certified } = JSON.parse(stdout);
    return { status, modes, bound, certified };
  };
  const onSlurm = await reduceOn("slurm", "--partition", "other", "--time", "5", "--tasks", "2");
  expect(queue("%P %l", "--states=all", `--jobs=${jobs().at(-1)}`)).toEqual(Array(2).fill("other 5:00"));
  expect(resultsOf(file("slurm.rom.runs"))).toHaveLength(6);
  expect(onSlurm).toMatchObject({ status: 0, certified: true });
  expect(onSlurm).toEqual(await reduceOn("cores"));
});

it("takes trajectories, from data files as they were loaded", async () => {
  mkdirSync(file("data"));
  writeFileSync(file("data/load.csv"), "t,g\n0,0\n1,2\n");
  const keys = { ...rod, equation: "dt(u) = k*lap(u) + q*g", define: { g: { file: "load.csv" } } };
  const problem = defineProblem(keys, { folder: file("data") });
  rmSync(file("data"), { recursive: true });
  const runs = { slurm: [], cores: [] };
  for (const on of ["slurm", "cores"]) {
    const options = { tolerance: 1e-6, on, out: file(`on-${on}`) };
    for await (const run of trajectories(problem, [{ k: 1 }, { k: 2 }], options)) runs[on].push(run);
  }
  expect(runs.slurm).toHaveLength(2);
  expect(runs.slurm).toEqual(runs.cores);
});
