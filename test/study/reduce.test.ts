import { describe, expect, it } from "vitest";
import { nativeKernels } from "../../src/linalg/reduced-kernels.js";
import { openModel } from "../../src/query.js";
import { FAMILIES } from "../../src/reduce/families.js";
import { Archive } from "../../src/reduce/model-file/archive.js";
import { readModel } from "../../src/reduce/model-file/read.js";
import { firstOrderBody } from "../../src/reduce/online/first-order.js";
import { ReducedModel } from "../../src/reduce/reduced-model.js";
import { check } from "../../src/study/check.js";
import { reduce } from "../../src/study/reduce.js";
import { InputError } from "../../src/support/errors.js";
import { caseOn, type Definition, DOMAINS, define, firstOrderData } from "../reduce/problems.js";

const rod = caseOn("conductivity by region", DOMAINS[0], {});
const heat = (changes: Definition): Definition => ({
  equation: "dt(u) = k*lap(u) + 1",
  domain: DOMAINS[0],
  parameters: { k: [0.1, 1] },
  boundary: { left: "u = 0" },
  time: { end: 1, steps: 10 },
  outputs: { average: "mean(u)" },
  ...changes,
});

describe("reduce", { timeout: 60_000 }, () => {
  it.each([
    { method: "pod", sampling: "grid", samples: 9 },
    { method: "greedy", sampling: "random", samples: 1 },
  ] as const)("meets the tolerance at unseen parameters by $method", async (options) => {
    const problem = define({ ...rod, reduce: { tolerance: 1e-3 } });
    const result = await check(problem, await reduce(problem, options), { samples: 12 });
    expect(result).toMatchObject({ samples: 12, violations: 0, certified: true, warnings: [] });
    expect(result.bound).toBeLessThan(1e-3);
    expect(result.effectivity.min).toBeGreaterThanOrEqual(1);
  });

  it("says when a tolerance is not reached, and still bounds the error", async () => {
    const problem = define(rod);
    const capped = await reduce(problem, { modes: 3, tolerance: 1e-3 });
    expect([capped.modes, capped.warnings]).toEqual([3, [expect.stringMatching(/not reached.*limit of 3 modes/)]]);
    expect(capped.query({ a: 0.1, b: 2 }).warnings.join()).toMatch(/exceeds the model's tolerance/);
    expect((await check(problem, capped, { samples: 3 })).violations).toBe(0);
    const small = define(heat({}));
    const floored = await reduce(small, { tolerance: 1e-15 });
    expect(floored.warnings.join()).toMatch(/not reached.*rounding/);
    expect((await check(small, floored, { samples: 5 })).violations).toBe(0);
  });

  it("takes a problem without parameters, and one whose solution is zero", async () => {
    const fixed = define(heat({ parameters: {}, define: { k: 1 } }));
    expect(await check(fixed, await reduce(fixed))).toMatchObject({ samples: 1, violations: 0, warnings: [] });
    const still = define(heat({ equation: "dt(u) = k*lap(u)", outputs: { size: "l2(u)", top: "max(u)" } }));
    const model = openModel((await reduce(still)).toBytes());
    expect([model.modes, model.bound, model.warnings]).toEqual([0, 0, []]);
    expect(await check(still, model, { samples: 1 })).toMatchObject({ error: 0, bound: 0, violations: 0 });
  });

  it("bounds outputs that are lists or rates", async () => {
    const problem = define(heat({ outputs: { all: "u", rate: "mean(dt(u))" } }));
    const model = await reduce(problem, { tolerance: 1e-3 });
    const { widths, bounds } = model.query();
    expect([widths, bounds.all.length]).toEqual([{ all: 41 }, 41 * 11]);
    expect(Math.max(...bounds.rate)).toBeLessThan(0.05);
    expect((await check(problem, model, { samples: 3 })).violations).toBe(0);
  });

  it.each([
    { time: { end: 1e-4, steps: 10, scheme: "theta", theta: 0.3 } },
    { time: { points: [0, 0.1, 0.25, 0.3], scheme: "bdf2" } },
    { equation: "dt(u) = div(exp(k*x/10)*grad(u)) + 1" },
  ])("gives estimates where it has no bound: %j", async (changes) => {
    const model = await reduce(define(heat(changes)), { tolerance: 1e-2 });
    expect([model.kind, model.certified, model.bound < 1e-2]).toEqual(["projection", false, true]);
  });

  it.each([
    [{ outputs: { hot: "mean(exp(u))" } }, /whole mesh/],
    [{ equation: "dt(u) = lap(u) + 1/(k - 1)" }, /Infinity at .*k = 1/],
  ])("refuses %j", async (changes, message) => {
    const refusal = reduce(define(heat(changes)));
    await expect(refusal).rejects.toThrow(message);
    await expect(refusal).rejects.toBeInstanceOf(InputError);
  });

  it("refuses bad options, and obeys an abort", async () => {
    const problem = define(rod);
    await expect(reduce(problem, { tolerance: 0 })).rejects.toThrow(/tolerance/);
    await expect(reduce(problem, { samples: 2.5 })).rejects.toThrow(/samples/);
    await expect(reduce(problem, { method: "gredy" as "greedy" })).rejects.toThrow(/Did you mean "greedy"/);
    const controller = new AbortController();
    const onProgress = ({ done }: { done: number }): void => void (done > 0 && controller.abort());
    await expect(reduce(problem, { signal: controller.signal, onProgress })).rejects.toThrow(/abort/);
  });
});

describe("check", { timeout: 60_000 }, () => {
  it("refuses a model of another problem, and one without its basis", async () => {
    const problem = define(heat({}));
    const model = openModel((await reduce(problem, { fields: false })).toBytes());
    expect(model.query().bound).toBeLessThan(1e-4);
    await expect(check(problem, model)).rejects.toThrow(/without its basis/);
    await expect(check(define(heat({ initial: { u: "x" } })), model)).rejects.toThrow(/another problem/);
  });

  it("finds a wrong state and a wrong output", async () => {
    const problem = define(heat({}));
    const bytes = (await reduce(problem)).toBytes();
    for (const part of ["state", "output"]) {
      const data = readModel(new Archive(bytes), FAMILIES);
      const body = firstOrderData(bytes);
      const matrix = part === "state" ? data.fields?.().basis : body.measurements[0].rows;
      matrix?.values.set(matrix.values.map((entry) => 1.05 * entry));
      const result = await check(problem, new ReducedModel({ ...data, body: firstOrderBody(body) }, nativeKernels), {
        samples: 2,
      });
      expect([result.violations, result.warnings]).toEqual([20, [expect.stringMatching(/exceeds its bound/)]]);
    }
  });
});
