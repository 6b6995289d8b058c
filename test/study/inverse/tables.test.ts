import { describe, expect, test } from "vitest";
import { invert } from "../../../src/study/inverse/invert.js";
import { example } from "../../space/runs.js";

describe("Deng, Liu and Yang (2021)", () => {
  test("noisy data without a stop are magnified, with a warning", async () => {
    const problem = await example("degenerate-diffusion", { "domain.cells": 30 });
    const found = await invert(problem, { perturbation: 0.02, noise: 0, iterations: 300 });
    expect(found.error.u.l2).toBeGreaterThan(10 * (await invert(problem, { perturbation: 0.02 })).error.u.l2);
    expect(found.warnings).toEqual([expect.stringContaining("inverse.noise")]);
  });
});
