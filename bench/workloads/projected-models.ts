import { readFileSync } from "node:fs";
import { defineProblem, type Problem, type ReducedModel, reduce, solve } from "../../src/index.js";
import { type Findings, ratio, spread, timed, type Workload } from "../support/workload.js";

/** The fractional wave of He et al. (2025) on two grids, the fastest full solve that we have for it. */
function wave(quick: boolean) {
  const problem = defineProblem({
    equation: "dtt(u) + caputo(u, 1.5) - div((1 + u)*grad(u)) = u^2 + g",
    domain: {
      rectangle: [
        [0, 1],
        [0, 1],
      ],
      cells: quick ? 24 : 256,
    },
    define: {
      S: "sin(2*pi*x)*sin(2*pi*y)",
      ue: "exp(-t)*S",
      g: "dtt(ue) + sqrt(t)*mittag_leffler(1, 1.5, -t)*S - div((1 + ue)*grad(ue)) - ue^2",
    },
    boundary: { rest: "u = 0" },
    initial: { u: "S", "dt(u)": "-S" },
    space: { initial: "ritz" },
    nonlinear: { method: "two-grid", coarse: quick ? 8 : 38, correction: "frozen" },
    time: { end: quick ? 0.5 : 3, step: 0.01, scheme: "three-level" },
    outputs: { probe: "u(0.25, 0.25)" },
  });
  return { name: "two grids", target: 50, values: {}, problem, options: { tolerance: 1e-4 } };
}

/** The fingering of Sukuntee and Chaturantabut (2020), with their bases of 40 and 60 modes. */
function fingering(quick: boolean) {
  const problem = defineProblem({
    equation: [
      "lap(psi) = Rc*(dot(grad(psi), grad(c)) + dy(c))",
      "dt(c) + dy(psi)*dx(c) - dx(psi)*dy(c) = lap(c) + 0.01*c*(1 - c)*(c + 0.1)",
    ],
    unknowns: ["psi", "c"],
    domain: {
      rectangle: [
        [0, "2*Pe"],
        [0, "Pe"],
      ],
      cells: ["nx + 1", "ny"],
    },
    parameters: { Rc: [2, 2.5] },
    define: quick ? { Pe: 40, nx: 24, ny: 16 } : { Pe: 250, nx: 150, ny: 100 },
    boundary: { left: ["psi = 0", "c = 1"], right: ["psi = 0", "c = 0"], "bottom, top": "periodic" },
    initial: { c: "if(x <= Pe, 1, if(x <= Pe*(1 + 2/(nx + 1)), noise(12345, y*ny/Pe + 1.5), 0))" },
    space: { method: "fd" },
    time: { end: quick ? 10 : 150, step: 0.1, scheme: "heun", algebraic: "swept" },
    outputs: { probe: "mean(c)" },
  });
  const deim = { modes: quick ? 24 : 60, oversampling: 1 };
  const options = {
    tolerance: 0.01,
    samples: quick ? 1 : 4,
    sampling: "k-means" as const,
    rank: quick ? 12 : 40,
    deim,
  };
  return { name: "fingering", target: 25, values: { Rc: 2.4 }, problem, options };
}

/** The paper's measure: the Frobenius norm, over nodes and steps, of the error in c. */
async function frobeniusError(problem: Problem, model: ReducedModel, parameters: { Rc: number }): Promise<number> {
  const series = model.fields(parameters);
  let square = 0;
  await solve(problem, {
    parameters,
    onSnapshot({ step, fields }) {
      const reduced = series.at(step).fields[1].values;
      for (const [i, value] of fields().fields[1].values.entries()) square += (value - reduced[i]) ** 2;
    },
  });
  return Math.sqrt(square);
}

async function publishedErrors(problem: Problem, model: ReducedModel): Promise<Findings["checks"]> {
  const table = new URL("../../examples/tables/miscible-reduction.json", import.meta.url);
  const rows: { Rc: number; deim?: number; error: number }[] = JSON.parse(readFileSync(table, "utf8")).errors;
  const checks: Findings["checks"] = [];
  for (const { Rc, error } of rows.filter(({ deim }) => deim === 60)) {
    const own = await frobeniusError(problem, model, { Rc });
    const name = `fingering: at most 3 times the published error at Rc = ${Rc}`;
    checks.push({ name, holds: own <= 3 * error, detail: `${own.toPrecision(3)} against ${error}` });
  }
  return checks;
}

export const workload: Workload = {
  description: "projected nonlinear models against our own full solves",
  async run({ quick }) {
    const findings: Findings = { measurements: [], figures: [], checks: [] };
    for (const { name, target, values, problem, options } of [wave(quick), fingering(quick)]) {
      const model = await reduce(problem, options);
      let exact: Float64Array = new Float64Array(0);
      const full = await timed(1, async () => {
        exact = (await solve(problem, { parameters: values })).outputs.probe;
      });
      const bare = await timed(7, () => model.query(values, { bounds: false }));
      const query = await timed(7, () => model.query(values));
      const { outputs, bounds, bound } = model.query(values);
      findings.measurements.push(
        { name: `${name}: full solve`, repeats: 1, seconds: full },
        { name: `${name}: reduction`, repeats: 1, seconds: spread([model.offlineSeconds]) },
        { name: `${name}: query`, repeats: 7, seconds: bare },
        { name: `${name}: query with estimates`, repeats: 7, seconds: query },
      );
      findings.figures.push(
        { name: `${name}: full solve over query`, value: ratio(full, bare), target: { atLeast: target } },
        { name: `${name}: full solve over query with estimates`, value: ratio(full, query) },
        { name: `${name}: solves to break even`, value: spread([model.offlineSeconds / (full.median - bare.median)]) },
      );
      findings.checks.push({
        name: `${name}: within its estimates of the full solve`,
        holds: bound < 0.1 && exact.every((value, n) => Math.abs(value - outputs.probe[n]) <= bounds.probe[n]),
        detail: `estimate ${bound.toExponential(1)} with ${model.modes} of ${model.certifyingModes} modes`,
      });
      if (name === "fingering" && !quick) findings.checks.push(...(await publishedErrors(problem, model)));
    }
    return findings;
  },
};
