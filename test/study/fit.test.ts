import { beforeAll, expect, test } from "vitest";
import { defineProblem } from "../../src/io/problem-file/index.js";
import { fit as calibrate, openModel } from "../../src/query.js";
import { reduce } from "../../src/study/reduce.js";
import { solve } from "../../src/study/solve.js";
import { randomNumbers } from "../../src/support/random.js";

const rod = {
  equation: "dt(u) = k*lap(u) + q",
  domain: { interval: [0, 1], cells: 12 },
  space: { degree: 2 },
  parameters: { k: [0.05, 5], q: [1, 3] },
  boundary: { left: "u = 0" },
  time: { end: 1, steps: 60 },
  outputs: { near: "u(0.25)", far: "100*u(1)" },
};
const truth = { k: 0.7, q: 2.2 };
const points = Array.from({ length: 25 }, (_, k) => 0.113 + 0.035 * k);

const reduced = async (definition, tolerance = 1e-6) =>
  openModel((await reduce(defineProblem(definition), { tolerance })).toBytes());

function noisy({ times, outputs }, levels, seed) {
  const random = randomNumbers(seed);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const entries = Object.entries(levels).map(([name, level]) => [name, outputs[name].map((x) => x + level * normal())]);
  return { times, outputs: Object.fromEntries(entries) };
}

const levels = { near: 0.005, far: 3 };
let [model, fine] = [];
beforeAll(async () => {
  model = await reduced(rod);
  const finer = { ...rod, domain: { ...rod.domain, cells: 48 }, time: { end: 1, steps: 1000, points } };
  fine = await solve(defineProblem(finer), { parameters: truth });
});

test("recovers parameters from a finer model's noisy outputs, with standard errors that are about right", async () => {
  const scores = { k: [], q: [] };
  for (let seed = 1; seed <= 50; seed++) {
    const found = await calibrate(model, noisy(fine, levels, seed), { starts: 1 });
    for (const { name, value, standardError } of found.estimates) {
      expect(standardError / value).toBeLessThan(0.05);
      scores[name].push((value - truth[name]) / standardError);
    }
    if (seed > 1) continue;
    expect(found).toMatchObject({ warnings: [], indistinguishable: [], count: 52 });
    for (const { name, noise } of found.outputs) expect(Math.abs(noise / levels[name] - 1)).toBeLessThan(0.4);
  }
  // The root mean square of 50 standard normal numbers is 1 ± 0.1.
  for (const list of Object.values(scores)) expect(Math.abs(Math.hypot(...list) / Math.sqrt(50) - 1)).toBeLessThan(0.3);
});

test("takes gaps, a held parameter and known noise, and gives the error of a linear regression", async () => {
  const { times, outputs } = model.query(truth);
  const near = outputs.near.map((value, k) => (k % 3 ? value : Number.NaN));
  const found = await calibrate(model, { times, outputs: { near } }, { fixed: { k: 0.7 }, noise: { near: 0.01 } });
  const slopes = near.filter(Number.isFinite).map((value) => value / truth.q);
  expect(found).toMatchObject({ count: 40, warnings: [] });
  expect(found.parameters.q).toBeCloseTo(truth.q, 9);
  expect(found.estimates[0].standardError).toBeCloseTo(0.01 / Math.hypot(...slopes), 9);
});

test("names the parameters that a steady model cannot tell apart, and one without effect", async () => {
  const steady = await reduced({
    ...rod,
    equation: "-k*lap(u) = q",
    parameters: { ...rod.parameters, a: [0, 2], idle: [1, 2] },
    boundary: { left: "u = a" },
    time: undefined,
  });
  const { outputs } = steady.query({ ...truth, a: 0.5 });
  const repeated = Object.fromEntries(Object.entries(outputs).map(([name, [x]]) => [name, [0.999 * x, x, 1.001 * x]]));
  const found = await calibrate(steady, { outputs: repeated });
  expect(found.indistinguishable.toSorted()).toEqual([["idle"], ["k", "q"]]);
  expect(found.estimates.map(({ standardError }) => Number.isFinite(standardError))).toEqual([
    false,
    false,
    true,
    false,
  ]);
  expect(found.parameters.q / found.parameters.k).toBeCloseTo(truth.q / truth.k, 5);
  expect(found.parameters.a).toBeCloseTo(0.5, 5);
});

test("finds the speed of a wave among many local minima", async () => {
  const string = await reduced(
    {
      ...rod,
      equation: "dtt(u) = c^2*lap(u)",
      parameters: { c: [1, 4] },
      initial: { u: "sin(pi*x/2)" },
      time: { end: 8, steps: 200 },
    },
    1e-3,
  );
  const [{ value, standardError }] = (await calibrate(string, noisy(string.query({ c: 3.6 }), { near: 0.05 }, 1)))
    .estimates;
  expect(Math.abs(value - 3.6)).toBeLessThan(3 * standardError);
  expect(standardError).toBeLessThan(0.01);
});

test("warns of an edge, of a pattern in the residuals and of a coarse reduced model", async () => {
  const beyond = model.query({ k: 0.7, q: 4 }, { extrapolate: true });
  const found = await calibrate(model, noisy(beyond, levels, 1), { starts: 2 });
  expect(found.estimates[1]).toMatchObject({ value: 3, edge: "upper" });
  expect(found.warnings.join()).toMatch(/q ends at the upper edge.*follow a pattern/);
  const coarse = await calibrate(await reduced(rod, 0.2), noisy(fine, { near: 1e-4 }, 1), { starts: 2 });
  expect(coarse.warnings.join()).toMatch(/is not small beside the residual/);
});

test.each([
  [{ times: [0.5], outputs: { neer: [1] } }, {}, /Did you mean "near"/],
  [{ times: [2], outputs: { near: [1] } }, {}, /time 2, but the model runs from 0 to 1/],
  [{ outputs: { near: [1] } }, {}, /no times/],
  [{ times: [0.5], outputs: { near: [1, 2] } }, {}, /2 values of near, but 1 times/],
  [{ times: [0.5, 1], outputs: { near: [1, 2] } }, {}, /too few measurements/],
  [{ times: [0.5], outputs: { near: [1] } }, { fixed: truth }, /no parameter is left/],
  [{ times: [0.5], outputs: { near: [1] } }, { fixed: { k: 9 } }, /outside its range/],
  [{ times: [0.5], outputs: { near: [1] } }, { noise: { near: 0 } }, /positive/],
])("refuses %j with %j", async (data, options, message) => {
  await expect(calibrate(model, data, options)).rejects.toThrow(message);
});
