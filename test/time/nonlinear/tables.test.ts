import { expect, test } from "vitest";
import { solve } from "../../../src/study/solve.js";
import { WHOLE_TABLES } from "../../space/mixed/runs.js";
import { example, tablesOf } from "../../space/runs.js";

test("Wu and Zhang's four species", async () => {
  const { outputs } = await solve(await example("reacting-species"));
  const { fourSpecies } = tablesOf<{ fourSpecies: number[] }>("groundwater");
  for (const [k, name] of ["s1", "s2", "c1", "c2"].entries())
    expect(outputs[name].at(-1)).toBeCloseTo(fourSpecies[k], 5);
});

const fingering = tablesOf<{
  set: Record<string, unknown> & { nx: number; ny: number };
  rows: { Rc: number; times: number[]; mean: number[]; rms: number[] }[];
}>("fingering");

/** With RT = 0 the temperature has no effect, and leaving it out saves a third of the time. */
const ISOTHERMAL = {
  "equation.0": "lap(psi) = Rc*(dot(grad(psi), grad(c)) + dy(c))",
  unknowns: ["psi", "c"],
  "boundary.left": ["psi = 0", "c = 1"],
  "boundary.right": ["psi = 0", "c = 0"],
  "initial.T": null,
};

test.each(WHOLE_TABLES ? fingering.rows : fingering.rows.slice(-1))(
  "Sukuntee and Chaturantabut's full model at Rc = $Rc",
  async ({ Rc, times, mean, rms }) => {
    const { nx, ny } = fingering.set;
    const points = WHOLE_TABLES ? times : times.slice(0, 1);
    const { equation } = (await example("viscous-fingering")).recipe.definition as { equation: string[] };
    const problem = await example("viscous-fingering", {
      ...fingering.set,
      ...(!WHOLE_TABLES && { equation: equation.slice(0, 2), ...ISOTHERMAL }),
      time: { end: points.at(-1), step: 0.1, points, scheme: "heun", algebraic: "swept" },
    });
    const found: number[][] = [];
    await solve(problem, {
      parameters: { Rc },
      onSnapshot({ step, fields }) {
        if (step === 0) return;
        const { values } = fields().fields[1];
        let [sum, squares] = [0, 0];
        for (let i = 1; i <= nx; i++) {
          const line = Array.from({ length: ny }, (_, j) => values[i + j * (nx + 2)]);
          const average = line.reduce((a, b) => a + b) / ny;
          sum += average;
          for (const value of line) squares += (value - average) ** 2;
        }
        found.push([sum / nx, Math.sqrt(squares / (nx * ny))]);
      },
    });
    expect(found).toEqual(points.map((_, k) => [expect.closeTo(mean[k], 5), expect.closeTo(rms[k], 5)]));
  },
  300_000,
);

test("Gray and Scott's reaction converges to its travelling front, which is exact for k = 0 and Du = Dv", async () => {
  const errorOn = async (cells: number): Promise<number> => {
    const define = {
      ...{ Du: 1, Dv: 1, F: 0.09, k: 0, low: 0.1, high: 0.9 },
      front: "high/(1 + exp(high*(x - (high - 2*low)*t/sqrt(2))/sqrt(2)))",
    };
    const exact = { u: "1 - front", v: "front" };
    const problem = await example("gray-scott", {
      ...{ define, exact, initial: exact, boundary: { rest: ["u = 1 - front", "v = front"] } },
      domain: { interval: [-10, 10], cells },
      time: { end: 4, steps: cells ** 2 / 16, scheme: "heun" },
    });
    return Number((await solve(problem)).error?.v.max);
  };
  expect((await errorOn(40)) / (await errorOn(80))).toBeCloseTo(4, 0);
});
