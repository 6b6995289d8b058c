import { existsSync, readdirSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, it } from "vitest";
import { command, rod, start } from "../batch/runs.js";
import { scratchFolder } from "../support/scratch.js";

const file = scratchFolder();
const definition = { ...rod, equation: "caputo(u, 0.5) = k*lap(u) + q", time: { end: 1, steps: 4000 } };
const problem = file("rod.json", JSON.stringify(definition));
const chronopde = (...args) => start(process.execPath, [command, ...args]);
const solving = (folder, ...args) => ["solve", problem, "--out", file(folder), "--every", "1000", ...args];
const resultsIn = (folder) =>
  ["outputs.csv", "fields.pvd", "fields/004000.vtu"].map((name) => readFileSync(file(`${folder}/${name}`), "latin1"));

/** Sends the signal once the file is there. */
async function killed(args, sign, signal) {
  const { child, ended } = chronopde(...args);
  while (!existsSync(sign) && child.exitCode === null) await sleep(2);
  child.kill(signal);
  return ended;
}

beforeAll(async () => {
  expect((await chronopde(...solving("whole")).ended).status).toBe(0);
});

it.each([
  ["SIGINT", 130, "fields/001000.vtu", []],
  ["SIGTERM", 143, "fields/001000.vtu", []],
  ["SIGKILL", null, "solve.checkpoint", ["--checkpoint-every", "0.02"]],
])("solve continues after %s", async (signal, expected, sign, flags) => {
  const { status, stderr } = await killed(solving(signal, ...flags), file(`${signal}/${sign}`), signal);
  expect(status).toBe(expected);
  if (expected) expect(stderr).toMatch(/solve\.checkpoint, run the same command with --resume/);
  const resumed = await chronopde(...solving(signal, "--resume", "--json")).ended;
  expect(resumed.stderr).not.toMatch(/warning|error/);
  expect(resultsIn(signal)).toEqual(resultsIn("whole"));
  expect(readdirSync(file(signal))).toEqual(readdirSync(file("whole")));
});

it("keeps the last good checkpoint when there is no room for the next", async () => {
  // The outputs make each checkpoint longer than the last, until one passes the limit on the size of a file.
  const args = [
    "solve",
    file("plain.json", JSON.stringify(rod)),
    "--checkpoint",
    file("tight"),
    "--set",
    "time.steps=4000",
  ];
  const limited = ["-c", 'ulimit -f 4; exec "$@"', "sh", process.execPath, command, ...args];
  const { child, ended } = start("sh", [...limited, "--checkpoint-every", "0"]);
  child.stderr.on("data", (text) => /No new/.test(text) && !child.killed && child.kill("SIGTERM"));
  expect(await ended).toMatchObject({
    status: 143,
    stderr: expect.stringMatching(/No new checkpoint.*last one stays/),
  });
  const resumed = await chronopde(...args, "--resume").ended;
  expect([resumed.status, /warning/.test(resumed.stderr)]).toEqual([0, false]);
});

it("needs a place to resume from", async () => {
  expect(await chronopde("solve", problem, "--resume").ended).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--checkpoint FILE/),
  });
});

it.each([
  ["SIGTERM", 143],
  ["SIGKILL", null],
])("reduce continues after %s", async (signal, expected) => {
  const slow = { ...rod, time: { end: 0.5, steps: 400 }, reduce: { method: "pod", samples: 30 } };
  const args = (name) => ["reduce", file("slow.json", JSON.stringify(slow)), "--out", file(name), "--json"];
  const checkpoint = file(`${signal}.rom.checkpoint`);
  const { status } = await killed([...args(`${signal}.rom`), "--checkpoint-every", "0"], checkpoint, signal);
  expect([status, existsSync(checkpoint), existsSync(file(`${signal}.rom`))]).toEqual([expected, true, false]);
  const [resumed, whole] = await Promise.all(
    [[...args(`${signal}.rom`), "--resume"], args("whole.rom")].map(async (list) => ({
      ...JSON.parse((await chronopde(...list).ended).stdout),
      seconds: 0,
    })),
  );
  expect([resumed, existsSync(checkpoint)]).toEqual([whole, false]);
});
