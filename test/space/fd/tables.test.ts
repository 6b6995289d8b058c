import { describe, expect, test } from "vitest";
import { solve } from "../../../src/study/solve.js";
import { example } from "../runs.js";

describe("Deng, Liu and Yang (2021)", () => {
  test("half cells conserve the integral, and are solved by Cholesky", async () => {
    const { outputs, solver } = await solve(await example("degenerate-diffusion", { "outputs.sum": "integral(u)" }));
    expect(outputs.sum[5]).toBeCloseTo(outputs.sum[0], 12);
    expect(solver).toMatch(/Cholesky/);
  });
});
