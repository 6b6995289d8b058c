import { expect, it } from "vitest";
import { expectNear, last, runExample } from "./runs.js";

// The values are those of Kou et al. (2024), Examples 2 to 4, recomputed.
it("a laser heats a strip", async () => {
  const solution = await runExample("non-fourier-laser.yaml");
  expectNear([...last(solution, "face"), ...last(solution, "inside")], [1.41665, 0.82041], 1e-5);
});

it("a frame with a hole warms by convection", async () => {
  expectNear(last(await runExample("non-fourier-frame.yaml"), "probes"), [119.714, 177.051, 195.338], 0.01);
});

it("a pulse heats a spot of a chip", async () => {
  const solution = await runExample("non-fourier-chip.yaml");
  const ratios = Object.entries({ above: 150.618, below: 155.471, heat: 9.893e-3 }).map(
    ([name, value]) => last(solution, name)[0] / value,
  );
  expectNear(ratios, [1, 1, 1], 1e-3);
});

it.each([0.5, 0])("moving boundary values drive a wave, with a relaxation time of %d", async (tau) => {
  expect((await runExample("non-fourier-wall.yaml", { tau })).peakError?.T.l2).toBeLessThan(1e-4);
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
