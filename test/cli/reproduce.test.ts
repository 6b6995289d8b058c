import { spawnSync } from "node:child_process";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, it } from "vitest";
import { papersNamed } from "../../src/reproduce/select.js";
import { scratchFolder } from "../support/scratch.js";

const file = scratchFolder();
const command = JSON.parse(readFileSync("package.json", "utf8")).bin.chronopde;
const run = (root: string, ...args: string[]) =>
  spawnSync(process.execPath, [join(root, command), "reproduce", ...args], { encoding: "utf8" });

it("prints a paper's values beside ours", { timeout: 60_000 }, () => {
  const { status, stdout } = run(".", "Peng", "2010");
  expect(stdout).toMatch(/w\(0\.006\) +0\.0999997546049 +0\.09999975\d+ +±1e-10 +reproduced/);
  expect(stdout).toMatch(/-0\.099997633437 +-0\.09999854\d+ .* corrected \[1\]\n(.*\n)* {2}\[1\] One term has/);
  expect([status, stdout.trim().split("\n").at(-1)]).toEqual([0, "1 paper, no value missed."]);
});

it("misses a doctored value and a run that fails, and goes on", { timeout: 60_000 }, () => {
  const root = file("package");
  for (const part of ["package.json", "dist", "examples"]) cpSync(part, join(root, part), { recursive: true });
  for (const part of ["node_modules", "build"]) symlinkSync(resolve(part), join(root, part), "junction");
  const path = join(root, "examples/tables/plates.json");
  const tables = JSON.parse(readFileSync(path, "utf8"));
  tables.released.amplitudeErrors[0].published *= 1.01;
  tables.released.amplitudeErrors[1].cells = -1;
  writeFileSync(path, JSON.stringify(tables));

  const { status, stdout } = run(root, "plates", "--json");
  const { misses, papers } = JSON.parse(stdout);
  expect([status, misses]).toEqual([1, 2]);
  expect(papers[0].tables[0].rows.slice(-3)).toMatchObject([
    { verdict: "miss", ours: expect.closeTo(4.9705e-4, 7) },
    { verdict: "miss", absence: expect.stringMatching(/failed.*cells/) },
    { verdict: "reproduced" },
  ]);
});

it.each([
  ["Kim (2014)", ["mixed-time-elements"]],
  ["wang2022", ["damped-beam"]],
  ["He et al.", ["two-grids"]],
  ["sobolev", ["sobolev-chebyshev", "sobolev-grid", "sobolev-volumes"]],
])("finds the papers named %s", (name, topics) => expect(papersNamed(name).map(({ topic }) => topic)).toEqual(topics));

it.each([
  ["Podlubni", /Did you mean "podlubny"/],
  ["Kim 2015", /there is Kim \(2014\)/],
  ["1900", /The topics are plates/],
])("has a hint for %s", (name, hint) => expect(() => papersNamed(name)).toThrow(hint));
