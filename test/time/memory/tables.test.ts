import { describe, it } from "vitest";
import { expectNear, expectRelative } from "../runs.js";
import { run } from "./runs.js";

describe("Dargush (2012)", () => {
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
