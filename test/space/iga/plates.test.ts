import { expect, test } from "vitest";
import { defineProblem, type ProblemDefinition, type Solution, solve } from "../../../src/index.js";
import { ARC, DISC, LINE, rectangle, ring } from "../../geometry/nurbs/patches.js";
import { expectWithin } from "../runs.js";

const UNIT = [0, 1];
const BEAM = { interval: UNIT, cells: 3 };
const SQUARE = { rectangle: [UNIT, UNIT], cells: 12 };

function bent(domain: object, boundary: object, rest: object = {}): Promise<Solution> {
  const definition = { equation: "bilap(u) = 1", domain, boundary, space: { method: "iga", degree: 4 }, ...rest };
  return solve(defineProblem(definition as ProblemDefinition));
}

test.each([
  [{ rest: "simply-supported" }, "(x - 2*x^3 + x^4)/24", 0.5],
  [{ rest: "clamped" }, "x^2*(1 - x)^2/24", 0.5],
  [{ left: "clamped" }, "x^2*(6 - 4*x + x^2)/24", 1],
  [{ left: "clamped", right: "flux(u) = 2" }, "x^2*(6 - 4*x + x^2)/24 + x^2*(3 - x)/3", 3],
  [{ left: "clamped", right: "simply-supported" }, "x^2*(1 - x)*(3 - 2*x)/48", 5 / 8],
])("a beam with the ends %j has its exact deflection and reaction", async (boundary, u, reaction) => {
  const { error, outputs } = await bent(BEAM, boundary, { exact: { u }, outputs: { force: "flux(u, left)" } });
  expect(error?.u.h1).toBeLessThan(1e-13);
  expect(outputs.force[0]).toBeCloseTo(-reaction, 11);
});

test("a force in the middle of a beam bends it by 1/48", async () => {
  const rest = {
    equation: "bilap(u) = dirac(0.5)",
    outputs: { middle: "u(0.5)" },
    space: { method: "iga", degree: 3 },
  };
  const { outputs } = await bent({ ...BEAM, cells: 2 }, { rest: "simply-supported" }, rest);
  expect(outputs.middle[0]).toBeCloseTo(1 / 48, 14);
});

// The classical values of q a⁴ / D at the centre.
test.each([
  ["a simply supported square", SQUARE, "simply-supported", "u(0.5, 0.5)", 0.00406235],
  ["a clamped square", SQUARE, "clamped", "u(0.5, 0.5)", 0.00126532],
  ["a clamped disc", { nurbs: DISC, cells: 12 }, "clamped", "u(0, 0)", 1 / 64],
])("%s sags as it should", async (_, domain, rest, centre, sag) => {
  expectWithin((await bent(domain, { rest }, { outputs: { centre } })).outputs.centre[0], sag, 2e-5);
});

test.each([3, 4])(
  "a sector of a ring converges at degree %i, with clamped arcs and supported radii",
  async (degree) => {
    const errors = [];
    for (const cells of [8, 16]) {
      const { error } = await bent(
        { nurbs: ring(1, 2), cells },
        { "left, right": "clamped", rest: "simply-supported" },
        {
          equation: "bilap(u) = bilap(ue)",
          define: { ue: "x*y*(x^2 + y^2 - 1)^2*(x^2 + y^2 - 4)^2" },
          exact: { u: "ue" },
          space: { method: "iga", degree },
        },
      );
      errors.push(Number(error?.u.l2));
    }
    expect(Math.log2(errors[0] / errors[1])).toBeGreaterThan(degree + 0.8);
  },
);

test("a plate swings at its lowest frequency", async () => {
  const { error } = await bent(
    { ...SQUARE, cells: 8 },
    { rest: "simply-supported" },
    {
      equation: "dtt(u) + bilap(u) = 0",
      define: { ue: "sin(pi*x)*sin(pi*y)*cos(2*pi^2*t)" },
      initial: { u: "ue" },
      exact: { u: "ue" },
      time: { end: 0.1, steps: 100, scheme: "newmark" },
    },
  );
  // The trapezoidal rule lags by ω t (ω Δt)² / 12 = 6.4e-5, and the mode's norm is 1/2.
  expect(error?.u.l2).toBeLessThan(3.2e-5);
});

const KINKED = { knots: [LINE, [0, 0, 1, 2, 2]], points: [0, 1, 3].flatMap((y) => UNIT.map((x) => [x, y])) };
const CLAMPED = { rest: "clamped" };

test.each([
  [SQUARE, { left: "clamped" }, {}, /edge at \(.*\) is neither clamped nor simply-supported/],
  [{ nurbs: ring(1, 2), cells: 2 }, { rest: "simply-supported" }, {}, /simply supported edge at .* is curved/],
  [{ nurbs: [rectangle(0, 1, 0, 1), rectangle(1, 2, 0, 1)], cells: 2 }, CLAMPED, {}, /joined by their values alone/],
  [{ nurbs: KINKED, cells: 2 }, CLAMPED, {}, /patch 1 may have a kink at 0.5 of the way along direction 2/],
  [{ nurbs: ring(0, 1), cells: 2 }, CLAMPED, {}, /side 1 of patch 1 is collapsed/],
  [
    { nurbs: { knots: [ARC], points: [[0], [1], [3]] }, cells: 2 },
    CLAMPED,
    { space: { method: "iga", continuity: 0 } },
    /continuous slopes/,
  ],
  [BEAM, CLAMPED, { equation: "(1 + x)*bilap(u) = 1" }, /in front of bilap/],
])("what ∫ Δu Δv would get wrong is refused: %#", async (domain, boundary, rest, message) => {
  await expect(async () => bent(domain, boundary, rest)).rejects.toThrow(message);
});
