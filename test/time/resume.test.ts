import { describe, expect, it } from "vitest";
import { defineProblem, InputError } from "../../src/index.js";
import { solve } from "../../src/study/solve.js";
import { SCHEMES } from "../../src/time/schemes.js";

/** Checkpoints in memory: one of every state that is offered. */
function keeperFrom(saved) {
  const describers = new Map();
  const keeper = {
    isResumed: saved !== undefined,
    isForgone: false,
    taken: [],
    has: (name) => describers.has(name) || saved?.has(name) === true,
    forgo: () => void Object.assign(keeper, { isForgone: true }),
    keep(name, describe) {
      expect(describers.has(name)).toBe(false);
      describers.set(name, describe);
      return saved?.get(name);
    },
    offer() {
      const parts = new Map(saved);
      for (const [name, describe] of saved ? [] : describers) {
        const { arrays, words } = describe();
        parts.set(name, { arrays: arrays.map((array) => Float64Array.from(array)), words });
      }
      return keeper.taken.push(parts) > 0;
    },
  };
  return keeper;
}

const rod = (equation, initial = {}) => ({
  equation: `${equation} + x*sin(3*t)`,
  domain: { interval: [0, 1], cells: 4 },
  boundary: { left: "u = 0", right: "u = 0.1*sin(2*t)" },
  initial: { u: "sin(pi*x)", ...initial },
  // Any function will do for the peak errors.
  exact: { u: "t*x" },
  outputs: { middle: "u(0.5)", rate: "mean(dt(u))" },
});
const wave = (equation) => rod(equation, { "dt(u)": "0.2*x" });
const withEnergy = (problem) => ({ ...problem, outputs: { ...problem.outputs, energy: "energy" } });

const PROBLEMS = {
  heat: rod("dt(u) = 0.1*lap(u)"),
  "varying heat": rod("(1 + t)*dt(u) = 0.1*lap(u)"),
  reaction: rod("dt(u) = 0.1*lap(u) - u^3"),
  "delayed heat": rod("dt(u) = 0.1*lap(u) - delay(u, 0.13)"),
  subdiffusion: rod("caputo(u, 0.6) = 0.1*lap(u)"),
  wave: withEnergy(wave("dtt(u) = 0.1*lap(u)")),
  "wave on a grid": { ...wave("dtt(u) = 0.1*lap(u)"), space: { method: "fd" }, outputs: { middle: "u(0.5)" } },
  "varying wave": wave("(1 + t)*dtt(u) + 0.1*dt(u) = 0.1*lap(u)"),
  "delayed wave": { ...wave("dtt(u) = 0.1*lap(u) - u*delay(u, 0.15)^2"), space: { method: "fd" } },
  "viscoelastic wave": wave("dtt(u) + maxwell(u, 0.5, 0.5) = 0.1*lap(u)"),
  "fractional wave": wave("caputo(u, 1.5) = 0.1*lap(u)"),
};
const TIMES = [
  { end: 1, steps: 60 },
  { end: 1, steps: 20, grading: 1.5 },
  { end: 1, steps: 20, points: [0.01, 0.02, 0.33, 0.34, 0.7, 0.99, 1] },
  { end: 1, steps: 20, points: [0.1, 0.5, 0.55, 1] },
  { end: 1, tolerance: 1e-2 },
  { end: 1, tolerance: 1e-2, points: [0.01, 0.33, 0.34, 0.7, 1] },
];
const THOROUGH = ["bdf2", "parabolic", "generalized-alpha", "leapfrog"];
/** By problem, which of the times leads it down a path of its own. */
const PITFALLS = { "varying wave": 1, "wave on a grid": 3, "delayed wave": 3 };
const BEGIN_AGAIN = ["convolution", "contour", "fourier"];

const numbersOf = ({ times, outputs, error, peakError, fields }) => [
  ...[times, ...Object.values(outputs), fields().fields[0].values].flatMap((values) => [...values]),
  ...[error, peakError].flatMap(({ u }) => Object.values(u)),
];

/** False if the pairing is refused. */
async function checkResumes(definition, label, isThorough = false) {
  const keeper = keeperFrom();
  let [problem, whole] = [];
  try {
    problem = defineProblem(definition);
    whole = await solve(problem, {}, keeper);
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
  expect(keeper.isForgone, label).toBe(BEGIN_AGAIN.includes(whole.scheme));
  const count = keeper.taken.length;
  expect(count, label).toBe(keeper.isForgone ? 0 : whole.times.length - 2);
  const expected = numbersOf(whole);
  const middle = Math.floor(0.7 * count);
  for (const stop of keeper.isForgone ? [] : isThorough ? new Set([0, 1, middle, count - 1]) : [middle]) {
    const steps = [];
    const resumed = await solve(
      problem,
      { onSnapshot: ({ step }) => void steps.push(step) },
      keeperFrom(keeper.taken[stop]),
    );
    const where = `${label}, after step ${stop + 1}`;
    expect([steps[0], steps.at(-1), resumed.warnings], where).toEqual([stop + 2, count + 1, whole.warnings]);
    const gaps = numbersOf(resumed).map((value, k) => Math.abs(value - expected[k]) / (1 + Math.abs(value)));
    // An iteration starts with a fresh matrix, and so ends elsewhere within its tolerance.
    expect(Math.max(...gaps), where).toBeLessThan(definition.equation.includes("^") ? 1e-8 : 1e-12);
  }
  return true;
}

describe("a resumed run gives the result of an unbroken one", () => {
  it.each(SCHEMES.map(({ name }) => name).filter((name) => name !== "fourier"))("%s", async (scheme) => {
    const fitting = SCHEMES.find(({ name }) => name === scheme);
    let count = 0;
    for (const [name, problem] of Object.entries(PROBLEMS)) {
      if (fitting.equationOrder === 1 && name.includes("wave")) continue;
      // The ways of choosing and reporting steps are common to most schemes, so a few stand for all.
      const isThorough = count === 0 ? THOROUGH.includes(scheme) : name in PITFALLS;
      const all = count === 0 ? TIMES : [TIMES[0], TIMES[PITFALLS[name]]];
      for (const time of fitting.isStepless ? [TIMES[3]] : isThorough ? all : [TIMES[0]]) {
        const label = `${name}, ${JSON.stringify(time)}`;
        if (
          await checkResumes({ ...problem, time: { ...time, scheme } }, label, isThorough && THOROUGH.includes(scheme))
        )
          count++;
        else if (time === TIMES[0]) break;
      }
    }
    expect(count).toBeGreaterThan(0);
  });

  it.each([
    ["wave", { scheme: "hermite", form: "whole" }],
    ["subdiffusion", { scheme: "l1", sum: "direct" }],
    ["delayed wave", { scheme: "leapfrog", start: "history" }],
  ])("%s with %o", async (name, options) => {
    expect(await checkResumes({ ...PROBLEMS[name], time: { ...TIMES[0], ...options } }, name)).toBe(true);
  });

  it("steady states, time after time", async () => {
    expect(await checkResumes({ ...rod("0 = lap(u)"), initial: undefined, time: TIMES[1] }, "steady")).toBe(true);
  });
});

it.each([
  ["acceleration", { ...PROBLEMS.heat, time: TIMES[0], accelerate: { tolerance: 1e-4 } }],
  [
    "extrapolation",
    { ...PROBLEMS["wave on a grid"], time: { ...TIMES[0], scheme: "leapfrog", richardson: "space-time" } },
  ],
  [
    "fourier",
    {
      equation: "dt(u) + u = exp(-100*(t - 0.5)^2)",
      outputs: { u: "u" },
      time: { ...TIMES[1], grading: undefined, scheme: "fourier" },
    },
  ],
])("a run with %s says that it cannot be resumed", async (_, definition) => {
  const keeper = keeperFrom();
  await solve(defineProblem(definition), {}, keeper);
  expect(keeper).toMatchObject({ isForgone: true, taken: [] });
});
