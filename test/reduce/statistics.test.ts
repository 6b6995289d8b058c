import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { queryStatistics } from "../../src/cli/query-statistics.js";
import { defineProblem, solve } from "../../src/index.js";
import { openModel, statistics } from "../../src/query.js";
import { samplePoints } from "../../src/reduce/statistics.js";
import { reduce } from "../../src/study/reduce.js";
import { scratchFolder } from "../support/scratch.js";

const problem = defineProblem({
  equation: "dt(u) = div((1 + k*x)*grad(u)) + 1",
  domain: { interval: [0, 1], cells: 16 },
  parameters: { k: [1, 9], a: [-1, 1] },
  boundary: { rest: "u = 0" },
  time: { end: 0.2, steps: 2 },
  outputs: { k: "k", pair: "[a, u(0.3)]", probe: "u(0.7)" },
});
const model = await reduce(problem, { tolerance: 0.05, modes: 1 });
const file = scratchFolder();

describe("statistics", () => {
  it.each([
    [{ law: "uniform" }, 5, 64 / 12, 5],
    [{ law: "uniform", range: [2, 4] }, 3, 1 / 3, 3],
    [{ law: "log-uniform" }, 8 / Math.log(9), 40 / Math.log(9) - (8 / Math.log(9)) ** 2, 3],
    [{ law: "normal", mean: 4, deviation: 0.5 }, 4, 0.25, 4],
    [{ law: "normal", mean: 1, deviation: 1 }, 1 + Math.sqrt(2 / Math.PI), 1 - 2 / Math.PI, 1.6745],
  ])("finds the moments and the median of %j", (k, mean, variance, median) => {
    const { outputs, bound } = statistics(model, { samples: 3000, parameters: { k }, bounds: false });
    expect([bound, outputs.k.bounds]).toEqual([undefined, undefined]);
    expect(Math.abs(outputs.k.mean[0] - mean)).toBeLessThan(4 * outputs.k.standardError[0]);
    expect(outputs.k.standardError[0] / Math.sqrt(variance / 3000)).toBeCloseTo(1, 1);
    expect(Math.abs(outputs.k.variance[0] / variance - 1)).toBeLessThan(0.1);
    expect(Math.abs(outputs.k.quantiles[1][0] - median)).toBeLessThan(0.15 * Math.sqrt(variance));
  });

  it("bounds the distance from the full model's statistics on the same samples", async () => {
    const options = { samples: 9, seed: 4, quantiles: [0, 0.25, 1] };
    const exact: number[] = [];
    for (const parameters of samplePoints(model.parameters, options))
      exact.push((await solve(problem, { parameters })).outputs.probe[2]);
    exact.sort((a, b) => a - b);
    const mean = exact.reduce((sum, value) => sum + value) / 9;
    const variance = exact.reduce((sum, value) => sum + (value - mean) ** 2, 0) / 8;
    const { probe } = statistics(model, options).outputs;
    const last = ({ mean, variance, quantiles }) => [mean, variance, ...quantiles].map((values) => values[2]);
    for (const [j, value] of [mean, variance, exact[0], exact[2], exact[8]].entries()) {
      expect(Math.abs(value - last(probe)[j])).toBeLessThanOrEqual(last(probe.bounds)[j]);
      expect(last(probe.bounds)[j]).toBeLessThan(value);
    }
  });

  it("depends on the seed alone, and holds given values fixed", () => {
    const [first, again, other] = [1, 1, 2].map((seed) =>
      statistics(model, { samples: 5, seed, parameters: { k: 3 } }),
    );
    expect(again).toEqual(first);
    expect(other.outputs.pair.mean).not.toEqual(first.outputs.pair.mean);
    expect([first.widths, [...first.outputs.probe.variance]]).toEqual([{ pair: 2 }, [0, 0, 0]]);
  });

  it.each(["rod-version-1", "string-version-2", "pulse-version-2"])("takes the model %s", (name) => {
    const saved = openModel(readFileSync(`test/fixtures/models/${name}.rom`));
    const { outputs, certified } = statistics(saved, { samples: 4 });
    expect([certified, Object.keys(outputs)]).toEqual([true, Object.keys(saved.query().outputs)]);
  });

  it.each([
    [{ samples: 1 }, /at least 2/],
    [{ samples: 1e9 }, /would not fit in memory/],
    [{ seed: 0.5 }, /seed must be a whole number/],
    [{ quantiles: [95] }, /probabilities from 0 to 1/],
    [{ parameters: { kk: 1 } }, /no parameter "kk"/],
    [{ parameters: { k: { law: "beta" } } }, /no law "beta"/],
    [{ parameters: { a: { law: "log-uniform" } } }, /positive range/],
    [{ parameters: { k: { law: "normal", mean: 100, deviation: 1 } } }, /misses its range/],
    [{ parameters: { k: { law: "uniform", range: [10, 20] } } }, /range/],
  ])("refuses %j", (options, message) => {
    expect(() => statistics(model, options)).toThrow(message);
  });

  it("reports as text, JSON and CSV", () => {
    const flags = { bounds: true, samples: 20, quantiles: "0.1", law: ["k=normal(4, 0.5)"], out: file("out") };
    const report = queryStatistics("rod.rom", model, { a: 0.5 }, flags);
    expect(report.text()).toMatch(/probe\n +t +mean +mean bound +standard error +variance +quantile 0.1/);
    expect(report.json()).toMatchObject({
      probabilities: [0.1],
      outputs: { pair: { mean: expect.arrayContaining([[0.5, 0]]) } },
    });
    expect(readFileSync(file("out/statistics.csv"), "utf8")).toMatch(/^t,k mean,k mean bound,k standard error,/);
    expect(() => queryStatistics("rod.rom", model, {}, { ...flags, law: ["k=normal(4)"] })).toThrow(/cannot be read/);
  });
});
