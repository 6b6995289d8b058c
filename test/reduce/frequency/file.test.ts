import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { loadProblem, solve } from "../../../src/index.js";
import { InputError, openModel } from "../../../src/query.js";
import { frequency } from "../../../src/reduce/frequency/family.js";
import { Archive } from "../../../src/reduce/model-file/archive.js";
import { readModel } from "../../../src/reduce/model-file/read.js";

const bytes = readFileSync("test/fixtures/models/pulse-version-2.rom");

it("opens a saved model, whose bounds hold", async () => {
  const parameters = { alpha: 0.6, k: 0.7 };
  const { times, outputs, bounds, certified } = openModel(bytes).query(parameters);
  const exact = await solve(await loadProblem("test/fixtures/models/pulse.yaml"), { parameters });
  expect([[...times], certified, Math.max(...bounds.middle) < 1e-3]).toEqual([[0.5, 1], true, true]);
  for (const [n, value] of exact.outputs.middle.entries())
    expect(Math.abs(value - outputs.middle[n])).toBeLessThanOrEqual(bounds.middle[n]);
});

it.each([
  ["scheme", "contour"],
  ["windows", []],
  ["windows", [{ count: 1, enclosure: null }]],
  ["allowance", -1],
  ["load", []],
  ["initial", [{ order: 0, amplitude: 0 }]],
  ["prescribed", [10_000]],
  ["certificate", { embedding: 0, doubt: 0, isProved: true }],
  ["terms", [{ order: 0, kernel: [], delay: null, weight: 0, piece: 9, ratio: 1 }]],
])("refuses a file whose %s is %j", (key, value) => {
  const archive = new Archive(bytes);
  Object.assign(archive.manifest.family as object, { [key]: value });
  expect(() => readModel(archive, [frequency])).toThrow(InputError);
});
