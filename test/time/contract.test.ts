import { describe, expect, it } from "vitest";
import type { ProblemDefinition } from "../../src/io/problem-file/schema.js";
import { SCHEMES } from "../../src/time/schemes.js";
import { countFactorizations, largest, run } from "./runs.js";

type Time = ProblemDefinition["time"];
type Case = (order: number, time: Time) => ProblemDefinition;

const ORDERS: Record<string, number> = { "backward-euler": 1, "imex-euler": 1, ujquad: 4, hermite: 4 };
const CONSTANT_ONLY = ["parabolic", "jquad", "uquad", "ujquad", "convolved-action", "hermite"];
/** Beside the step's matrix, a scheme may factorise the mass: to start, to find its limit, to recover velocities. */
const MASS_FACTORIZATIONS: Record<string, number> = {
  "generalized-alpha": 1,
  heun: 1,
  newmark: 1,
  wilson: 1,
  leapfrog: 2,
  "du-fort-frankel": 1,
  jquad: 1,
  uquad: 1,
  hermite: 2,
};

const start = (order: number): ProblemDefinition["initial"] =>
  order === 2 ? { u: "w", "dt(u)": "dt(w)" } : { u: "w" };

/** Each has the solution w, which on the mesh lies in the space. */
function manufactured(left: (u: string, order: number) => string, rest: Partial<ProblemDefinition>): Case {
  return (order, time) => ({
    equation: `${left("u", order)} = ${left("w", order)}`,
    initial: start(order),
    time,
    ...rest,
  });
}
const inertia = (order: number, term: string): string => (order === 2 ? `${term} + ` : "");
const scalarParts = { define: { w: "cos(2*t) + t" }, outputs: { error: "u - w" } };
const meshParts = {
  domain: { interval: [0, 3] as [number, number], cells: 3 },
  space: { degree: 2 },
  define: { w: "cos(2*t) + x*(1 + x)*sin(t + 1)" },
  boundary: { rest: "u = w" },
  outputs: { error: "l2(u - w)" },
};
const scalar = manufactured((u, order) => `${inertia(order, `dtt(${u})`)}dt(${u}) + 3*${u}`, scalarParts);
const matrix = manufactured((u, order) => `${inertia(order, `M*dtt(${u})`)}C*dt(${u}) + K*${u}`, {
  matrices: {
    M: [
      [2, 0.3],
      [0.1, 1],
    ],
    C: [
      [0.9, 0.5],
      [-0.7, 0.6],
    ],
    K: [
      [6, -2],
      [-1, 4],
    ],
  },
  define: { w: ["cos(2*t)", "exp(-t)"] },
  outputs: { error: "u - w" },
});
const mesh = manufactured((u, order) => `${inertia(order, `dtt(${u})`)}dt(${u}) - 0.5*lap(${u})`, meshParts);
const varying = manufactured(
  (u, order) => `${inertia(order, `(1 + t)*dtt(${u})`)}(2 - t)*dt(${u}) - 0.3*lap(${u}) + sin(x*t)*${u}`,
  meshParts,
);

const errorOf = async (definition: ProblemDefinition): Promise<number> =>
  largest((await run(definition)).outputs.error);
const alternating = (steps: number): number[] =>
  Array.from({ length: steps }, (_, n) => (n % 2 ? n + 1 : n + 0.8) / steps);

/** These have tests of their own: convolution takes neither steps nor damping, and the others are for memory. */
const APART = ["convolution", "fractional-bdf2", "l1-averaged", "l1", "grunwald"];
const STEPPERS = SCHEMES.filter(({ name, isStepless }) => !isStepless && !APART.includes(name));

describe.each(STEPPERS.map(({ name, equationOrder }) => [name, equationOrder] as const))("%s", (scheme, order) => {
  const accuracy = ORDERS[scheme] ?? 2;
  const even = (steps: number): Time => ({ end: 1, steps, scheme });
  const expectOrder = async (problem: (steps: number) => ProblemDefinition, expected = accuracy): Promise<void> => {
    // The error of the starting step of bdf2 settles to its order late.
    const steps = scheme === "bdf2" ? 64 : 32;
    const observed = Math.log2((await errorOf(problem(steps))) / (await errorOf(problem(2 * steps))));
    expect(observed).toBeGreaterThan(expected - 0.25);
    expect(observed).toBeLessThan(expected + 1.1);
  };

  it.each(Object.entries({ scalar, matrix, mesh }))("has its order on a %s model", async (kind, problem) => {
    if (scheme === "imex-euler" && kind !== "mesh")
      await expect(run(problem(order, even(8)))).rejects.toThrow(/domain/);
    else await expectOrder((steps) => problem(order, even(steps)));
  });

  it("keeps its order on uneven steps", () =>
    expectOrder((steps) => mesh(order, { points: alternating(steps), scheme })));

  it("keeps its order with coefficients that vary in time, or refuses them", async () => {
    if (CONSTANT_ONLY.includes(scheme)) await expect(run(varying(order, even(8)))).rejects.toThrow(/vary in time/);
    else await expectOrder((steps) => varying(order, even(steps)));
  });

  it("reports between the steps", () => {
    const points = Array.from({ length: 97 }, (_, k) => (k + 1) / 97);
    // The parabola of ujquad is an order short of its nodal values.
    return expectOrder((steps) => mesh(order, { ...even(steps), points }), scheme === "ujquad" ? 3 : accuracy);
  });

  it.skipIf(order === 1)("gives velocities and accelerations of second order", async () => {
    for (const error of ["dt(u) - dt(w)", "dtt(u) - dtt(w)"]) {
      const at = async (steps: number): Promise<number> => {
        const { outputs } = await run({ ...scalar(order, even(steps)), outputs: { error } });
        return largest(outputs.error.slice(steps / 2));
      };
      expect(Math.log2((await at(32)) / (await at(64))), error).toBeGreaterThan(1.7);
    }
  });

  it("factorises once for each step length, and frees everything", () => {
    const extra = MASS_FACTORIZATIONS[scheme] ?? 0;
    expect(countFactorizations(mesh(order, even(40)))).toEqual({ made: 1 + extra, held: 0 });
    const { made, held } = countFactorizations(mesh(order, { points: alternating(60), scheme }));
    expect(made - extra).toBeLessThanOrEqual(5);
    expect(held).toBe(0);
  });

  it("meets a tolerance", async () => {
    const tolerance = accuracy === 1 ? 1e-2 : 1e-5;
    const time = { end: 4, tolerance, scheme };
    if (["three-level", "imex-euler", "du-fort-frankel"].includes(scheme))
      return expect(run(mesh(order, time))).rejects.toThrow(/its own steps/);
    const { outputs, times } = await run(matrix(order, time));
    expect(times.at(-1)).toBe(4);
    expect(largest(outputs.error)).toBeLessThan(1.5 * tolerance);
    expect(largest(outputs.error)).toBeGreaterThan(tolerance / 300);
  });

  it("refuses the other order, and names schemes that fit", async () => {
    const hint = order === 1 ? /first order[\s\S]*generalized-alpha/ : /second order[\s\S]*bdf2/;
    await expect(run(scalar(3 - order, even(8)))).rejects.toThrow(hint);
  });
});
