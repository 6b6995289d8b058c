import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { InputError, loadProblem } from "../../../src/index.js";
import { problemJsonSchema } from "../../../src/io/problem-file/schema.js";
import { scratchFolder } from "../../support/scratch.js";

const file = scratchFolder();
const GOOD = `title: Wärme
equation: dt(u) = div(k*grad(u)) + q
domain: {rectangle: [[0, width], [0, 1]], cells: 4}
regions: {west: x < 1}
parameters:
  a: {range: [0.1, 10], default: 1}
define:
  q: 2*a*r
  k: {west: a, rest: 2}
  r: sin(x)
  width: 2
boundary:
  left, top: u = 0
  right: "flux(u) = -a*u"
time: {end: 1, step: 0.25}
outputs:
  probe: u(0.5, 0.5)
`;
const load = (text, set) => loadProblem(file("problem.yaml", text), { set });

describe("a fault is placed by line and column", () => {
  it.each([
    ["boundary:", "boundry:", 12, 1, /Did you mean "boundary"/],
    ["cells: 4", "cels: 4", 3, 43, /Did you mean "cells"/],
    ["default: 1", "defualt: 1", 6, 25, /Did you mean "default"/],
    ["step: 0.25", "step: 0.25, scheme: crank-nicholson", 15, 36, /Did you mean "crank-nicolson"/],
    ["+ q\n", "+ qq\n", 2, 36, /Did you mean "q"/],
    ["-a*u", "-a*v", 14, 24, /"v" is not defined/],
    ["r: sin(x)", "r: >\n    sin(x) +\n    2 y", 12, 7, /write 2\*y/],
    ["r: sin(x)", "r: q", 10, 6, /circle: q → r → q/],
    ["left, top", "left, tpo", 13, 3, /Did you mean "top"/],
    ["{west: a", "{wset: a", 9, 7, /Did you mean "west"/],
    [", rest: 2}", "}", 9, 3, /no value in some cells/],
    ["[0.1, 10]", "[10, 0.1]", 6, 7, /Write \[0.1, 10\]/],
    ["default: 1", "default: 11", 6, 34, /outside the range/],
    ["cells: 4", "cells: 4.5", 3, 50, /whole number/],
    ["width: 2", "width: a", 3, 26, /must be a constant, but depends on a/],
    ["x < 1", "x < -1", 4, 17, /no cell/],
    ["u = 0", "dx(u) = 0", 13, 14, /flux\(u\)/],
    ["left, top", "left, right", 14, 11, /two conditions for u on right/],
    ["div(k*grad(u))", "k*lap(u)", 2, 11, /div\(k\*grad\(u\)\)/],
    ["u(0.5, 0.5)", "mean(u, east)", 17, 18, /Did you mean "west"/],
    ["outputs:\n  probe: u(0.5, 0.5)", "outputs: {probe: u(0.5, 0.5)}", 16, 25, /needs quotes/],
    ["step: 0.25", "step: 1e-12", 15, 1, /limit/],
    ["step: 0.25", "step: 0.25, steps: 4", 15, 1, /either "steps" or "step"/],
    ["  r: sin", "\tr: sin", 10, 1, /spaces/],
    ["  width: 2", "  width: 2\n  a: 3", 12, 3, /is a parameter/],
    ["{rectangle: [[0, width], [0, 1]], cells: 4}", "{mesh: problem.yml}", 3, 16, /Did you mean "problem.yaml"/],
  ])("%j written as %j", async (right, wrong, line, column, message) => {
    const error = await load(GOOD.replace(right, wrong)).catch((caught) => caught);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    expect(error.message).toContain(`problem.yaml:${line}:${column}:`);
  });

  it.each(["", "[1, 2]", "text", "title: x"])("%j is no problem", (text) =>
    expect(load(text)).rejects.toThrow(InputError),
  );
});

describe("settings", () => {
  it("reach parameters, definitions and keys", async () => {
    const problem = await load(GOOD, { a: 3, width: 4, "time.steps": 10, "space.degree": 2, "outputs.probe": null });
    expect(problem.parameters).toEqual([{ name: "a", range: [3, 3], default: 3 }]);
    expect(Math.max(...problem.mesh.points)).toBe(4);
    expect(problem.time.times).toHaveLength(11);
    expect(problem.space.options.degree).toBe(2);
    expect(problem.outputs).toEqual([]);
  });

  it.each([
    [{ widht: 1 }, /^--set widht: .*Did you mean "width"/s],
    [{ "time.stpes": 1 }, /^--set time.stpes: .*Did you mean "steps"/s],
    [{ "boundary.lfet": "u = 1" }, /^--set boundary.lfet: .*Did you mean "left"/s],
    [{ r: "1 + w" }, /^--set r \(character 5\)/],
  ])("are named when they are wrong: %j", (set, message) => expect(load(GOOD, set)).rejects.toThrow(message));
});

it("says when the step does not divide the end time", async () => {
  const { time, warnings } = await load(GOOD, { "time.step": 0.3 });
  expect([...time.times]).toEqual([0, 0.25, 0.5, 0.75, 1]);
  expect(warnings.join()).toMatch(/4 steps of 0.25/);
});

it("reads files as editors save them", async () => {
  const { fingerprint } = await load(GOOD);
  const utf16 = Buffer.from(`\uFEFF${GOOD}`, "utf16le");
  for (const content of [
    `\uFEFF${GOOD.replaceAll("\n", "\r\n")}`,
    utf16,
    Buffer.from(utf16).swap16(),
    Buffer.from(GOOD, "latin1"),
  ]) {
    expect(await load(content)).toMatchObject({ title: "Wärme", fingerprint });
  }
});

it("fingerprints the discrete model, not the way it is written", async () => {
  const fingerprint = async (set) => (await load(GOOD, set)).fingerprint;
  const original = await fingerprint({});
  expect(await fingerprint({ title: "Other", q: "r*a*2", a: [1, 2] })).toBe(original);
  for (const set of [
    { q: "3*a*r" },
    { width: 3 },
    { "time.steps": 5 },
    { "regions.west": "x < 1.5" },
    { "space.degree": 2 },
  ]) {
    expect(await fingerprint(set)).not.toBe(original);
  }
});

it("publishes its current schema (npm run schema rewrites it)", () => {
  expect(JSON.parse(readFileSync("schema/problem.json", "utf8"))).toEqual(problemJsonSchema());
});
