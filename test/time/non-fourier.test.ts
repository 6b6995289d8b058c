import { expect, it } from "vitest";
import { expectNear, largest, last, runExample } from "./runs.js";

/** One norm of the error costs far less than the three that `exact` reports. */
const errorAlone = (error: string) => ({ exact: null, outputs: { error } });

it.each([0.5, 0])("moving boundary values drive a wave, with a relaxation time of %d", async (tau) => {
  const { outputs } = await runExample("non-fourier-wall.yaml", { tau, ...errorAlone("l2(T - wave)") });
  expect(largest(outputs.error)).toBeLessThan(1e-4);
});

it.each([{ tau: 0 }, { "define.tau": null, parameters: { tau: { range: [0, 1], default: 0 } } }])(
  "a relaxation time of zero gives Fourier's law, and a warning: %o",
  async (set) => {
    const solution = await runExample("non-fourier-laser.yaml", set);
    const fourier = await runExample("non-fourier-laser.yaml", {
      equation: "rc*dt(T) = lap(T) + Q",
      "time.scheme": "bdf2",
    });
    expect(solution.warnings.join()).toMatch(/bdf2 is used in place of newmark/);
    expectNear(last(solution, "face"), last(fourier, "face"), 1e-12);
  },
);
