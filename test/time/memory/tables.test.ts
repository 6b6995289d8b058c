import { describe, it } from "vitest";
import { expectNear, expectRelative, last, readTables, runExample } from "../runs.js";
import { run } from "./runs.js";

describe("Dargush (2012)", () => {
  const tables = readTables("fractional-maxwell");
  const histories = ["averaged", "frozen"];

  it("the oscillator", async () => {
    for (const row of tables.oscillator) {
      const set = { "define.beta": row.beta, "define.force": row.forced ? 100 : 0, "initial.u": row.forced ? 0 : 1 };
      for (const history of histories) {
        for (const [k, step] of [0.02, 0.001].entries()) {
          const solution = await runExample("maxwell-oscillator.yaml", {
            ...set,
            "time.step": step,
            "time.history": history,
          });
          expectNear(last(solution, "u"), [row[history][k]], 1e-9);
        }
      }
    }
  });

  it("the rod", async () => {
    for (const row of tables.rod) {
      for (const history of histories) {
        const solution = await run({
          equation: "dtt(u) = maxwell(lap(u), 1, 0.5)",
          domain: { interval: [0, 1], cells: 20 },
          boundary: { rest: "u = 0" },
          initial: { u: "sin(pi*x)" },
          time: { end: 2, step: row.step, scheme: "convolved-action", history },
          outputs: { u: "u(0.5)" },
        });
        expectNear(last(solution, "u"), [row[history]], 1e-9);
      }
    }
  });

  it("a classical branch moves as its Kelvin-Voigt twin", async () => {
    const time = { end: 5, step: 0.01, scheme: "convolved-action" };
    const [branch, twin] = await Promise.all(
      ["maxwell(4*pi^2*u, 1/(0.2*pi))", "0.2*pi*dt(u) + 4*pi^2*u"].map((force) =>
        run({ equation: `dtt(u) + ${force} = 0`, initial: { u: 1 }, time, outputs: { u: "u", v: "dt(u)" } }),
      ),
    );
    for (const name of ["u", "v"]) expectNear([...branch.outputs[name]], [...twin.outputs[name]], 1e-10);
  });
});

it("He et al. (2025), on one grid", async () => {
  const { error } = await run({
    equation: "dtt(u) + caputo(u, 1.5) - div((1 + u)*grad(u)) = u^2 + g",
    domain: {
      rectangle: [
        [0, 1],
        [0, 1],
      ],
      cells: 16,
    },
    define: {
      ue: "exp(-t)*sin(2*pi*x)*sin(2*pi*y)",
      g: "dtt(ue) + caputo(ue, 1.5) - div((1 + ue)*grad(ue)) - ue^2",
    },
    boundary: { rest: "u = 0" },
    initial: { u: "ue", "dt(u)": "dt(ue)" },
    exact: { u: "ue" },
    space: { initial: "ritz" },
    time: { end: 0.5, step: 0.01, scheme: "three-level" },
  });
  expectRelative([error?.u.l2 ?? 0], [4.3451e-3], 0.01);
});
