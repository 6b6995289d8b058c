import { expect, it } from "vitest";
import { expectNear, expectRelative, largest, last, readTables, runExample } from "./runs.js";

const { square, laser, frame, chip } = readTables("non-fourier");
/** One norm of the error costs far less than the three that `exact` reports. */
const errorAlone = (error: string) => ({ exact: null, outputs: { error } });

it("a fast transient in a square has its errors", async () => {
  for (const [k, steps] of square.steps.entries()) {
    const solution = await runExample(square.example, { "time.steps": steps, ...errorAlone("max(abs(T - known))") });
    expectRelative([largest(solution.outputs.error)], [square.peakErrors[k]], 0.02);
    if (steps === square.lastError.steps) expectRelative(last(solution, "error"), [square.lastError.value], 0.05);
  }
});

it.each([1, 2, 3])("a laser heats a strip, in case %d", async (number) => {
  const { Q, rows, late } = laser.cases[number - 1];
  const along = (positions: number[]): string[] => positions.map((x) => `T(${x}, 0.25)`);
  const outputs = { early: along(laser.positions), late: along(laser.latePositions) };
  const solution = await runExample(laser.example, { Q, "time.end": 30, outputs });
  for (const { time, values, published } of rows) {
    const start = solution.times.indexOf(time) * values.length;
    const profile = [...solution.outputs.early.slice(start, start + values.length)];
    expectNear(profile, values, 1e-5);
    if (published) expectNear(profile, published, 1e-4);
  }
  expectNear(last(solution, "late"), late, 1e-3);
});

it("a frame with a hole warms by convection", async () => {
  for (const { end, step, values } of frame.rows) {
    expectNear(last(await runExample(frame.example, { "time.end": end, "time.step": step }), "probes"), values, 0.01);
  }
});

it("a pulse heats a spot of a chip, as a gradient and as a true flux", async () => {
  for (const { flux, values } of chip.rows) {
    const solution = await runExample(chip.example, { "boundary.spot": `flux(T) = ${flux}` });
    expectRelative(
      Object.keys(values).flatMap((name) => last(solution, name)),
      Object.values(values),
      1e-3,
    );
  }
});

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
