import { expect, it } from "vitest";
import { openModel } from "../../src/query.js";
import { reduce } from "../../src/study/reduce.js";
import { solve } from "../../src/study/solve.js";
import { define } from "./problems.js";

const problemWith = (left: string, pulse: string, end: number) =>
  define({
    equation: `${left} = k*lap(u) + x*(pulse + 0.1*dt(pulse))`,
    domain: { interval: [0, 1], cells: 16 },
    parameters: { k: [0.5, 1] },
    define: { pulse },
    initial: { u: "pulse" },
    boundary: { left: "u = pulse" },
    time: { end, step: 0.05 },
    outputs: { tip: "u(1) - pulse" },
  });

it.each(["dt(u)", "dtt(u)"])(
  "replaces a signal and the end time of %s, with bounds that hold",
  async (left) => {
    const options = { signals: ["pulse"], tolerance: 1e-5, samples: 3 };
    const model = openModel((await reduce(problemWith(left, "1 + sin(5*t)", 1), options)).toBytes());
    expect([model.signals, model.parameters.map(({ name }) => name)]).toEqual([["pulse"], ["k"]]);
    const courses = { "2*cos(3*k*t)": "2*cos(3*k*t)", "1 + t": { times: [0, 2], values: [1, 3] } };
    for (const [text, pulse] of Object.entries(courses)) {
      const { outputs, bounds, certified } = model.query({ k: 0.6 }, { end: 1.5, signals: { pulse } });
      const exact = (await solve(problemWith(left, text, 1.5), { parameters: { k: 0.6 } })).outputs.tip;
      expect([certified, Math.max(...bounds.tip) < 1e-2]).toEqual([true, true]);
      for (const [n, value] of exact.entries())
        expect(Math.abs(value - outputs.tip[n])).toBeLessThanOrEqual(bounds.tip[n]);
    }
    expect(() => model.query({}, { signals: { puls: "t" } })).toThrow(/no signal "puls"/);
  },
  30_000,
);
