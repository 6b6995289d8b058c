import { describe, expect, it } from "vitest";
import { defineProblem, SingularMatrixError, solve } from "../../src/index.js";

const square = (cells, more = {}) => ({
  rectangle: [
    [0, 1],
    [0, 1],
  ],
  cells,
  ...more,
});
const rod = (cells) => ({ interval: [0, 1], cells });
const run = (definition, options) => solve(defineProblem(definition), options);
const last = async (definition) =>
  Object.fromEntries(Object.entries((await run(definition)).outputs).map(([name, values]) => [name, values.at(-1)]));

describe("a solution that lies in the discrete space is found exactly", () => {
  const exactly = async (operator, more = {}) => {
    const { peakError } = await run({
      equation: `${operator.replaceAll("U", "u")} = ${operator.replaceAll("U", "ue")}`,
      domain: square(3, { shape: "triangle" }),
      boundary: { rest: "u = ue" },
      initial: { u: "ue" },
      exact: { u: "ue" },
      space: { degree: 2 },
      time: { end: 1, steps: 4 },
      ...more,
      define: { ue: "(1 + 2*t)*(x^2 - x*y) + y", ...more.define },
    });
    expect(peakError.u.h1).toBeLessThan(1e-11);
    expect(peakError.u.max).toBeLessThan(1e-12);
  };

  it.each([
    "dt(U) - lap(U)",
    "lap(U) - dt(U)",
    "(2 + x)*dt(U) - div((1 + x*y)*grad(U)) + dot([y, -x], grad(U)) - 3*U",
    "dt(U) - div([[2, 0.5], [0.3, 1]]*grad(U) - [x, 1]*U)",
    "dt(U) - (1 + x^2)*lap(U)",
    "dt(U) - 2*dx(dx(U)) - dy(dy(U)) + div([x, y]*U)",
    "dt((1 + t)*U) - (1 + t^2)*lap(U)",
    "dt(U) - lap(dt(U)) - lap(U) + abs(x - 2 - t)*U",
  ])("for %s", (operator) => exactly(operator));

  it("with flux and Robin conditions that vary in time", () =>
    exactly("dt(U) - k*lap(U)", {
      parameters: { k: [1, 3] },
      boundary: {
        left: "flux(u) = -k*dx(ue)",
        "right, top": "flux(u) + (1 + t)*u = k*dot(grad(ue), normal) + (1 + t)*ue",
        bottom: "ue = u",
      },
    }));

  it.each(["l2", "ritz"])("from the %s projection", (initial) =>
    exactly("dt(U) - div((1 + x)*grad(U))", { space: { degree: 2, initial } }),
  );
  it("with data that do not split", () => exactly("dt(U) - lap(U)", { boundary: { rest: "u = abs(ue + 9) - 9" } }));
  it("at uneven times", () => exactly("dt(U) - lap(U)", { time: { points: [0.01, 0.1, 0.15, 0.3] } }));
});

describe("outputs", () => {
  it("take every form", async () => {
    const found = await last({
      equation: "-2*lap(u) = -4",
      domain: square(4),
      regions: { west: "x < 0.5" },
      sides: { "lower-right": "x > 0.99 and y < 0.5" },
      define: { c: { west: 3, rest: 5 } },
      boundary: { "left, bottom, top": "u = x^2 + y", right: "flux(u) = 4" },
      space: { degree: 2 },
      outputs: {
        point: "u(0.3, 0.6)",
        slope: "dx(u)(0.3, 0.6)",
        weighted: "c(0.3, 0.6)*u(0.3, 0.6)",
        mean: "mean(u)",
        inRegion: "integral(u, west)",
        onSide: "mean(u, lower-right)",
        content: "integral(c*u)",
        norm: "l2(u)",
        normOnSide: "l2(u, left)",
        seminorm: "l2(grad(u))",
        distance: "l2(u - y)",
        square: "integral(u^2)",
        spread: "max(u) - min(u, top)",
        peak: "max(abs(u - 1.5), west)",
        larger: "max(u(0, 0), 7)",
        given: "flux(u, right)",
        reaction: "flux(u, top)",
        total: "flux(u, boundary)",
      },
    });
    const squared = 1 / 5 + 1 / 3 + 1 / 3;
    const expected = {
      point: 0.69,
      slope: 0.6,
      weighted: 2.07,
      mean: 5 / 6,
      inRegion: 7 / 24,
      onSide: 1.25,
      content: 3 * (7 / 24) + 5 * (13 / 24),
      norm: Math.sqrt(squared),
      normOnSide: Math.sqrt(1 / 3),
      seminorm: Math.sqrt(7 / 3),
      distance: Math.sqrt(1 / 5),
      square: squared,
      spread: 1,
      peak: 1.5,
      larger: 7,
      given: 4,
      reaction: 2,
      total: 4,
    };
    for (const [name, value] of Object.entries(expected)) expect(found[name], name).toBeCloseTo(value, 11);
  });

  it("can be lists", async () => {
    const { outputs, widths } = await run({
      equation: "dt(u) = lap(u) + x",
      domain: rod(2),
      boundary: { rest: "u = t*x" },
      time: { end: 1, steps: 2 },
      outputs: { all: "2*u + t", pair: ["u(1)", "mean(dt(u))"] },
    });
    expect(widths).toEqual({ all: 3, pair: 2 });
    expect([...outputs.all]).toEqual([0, 0, 0, 0.5, 1, 1.5, 1, 2, 3].map((value) => expect.closeTo(value, 12)));
    expect([...outputs.pair]).toEqual([0, 0.5, 0.5, 0.5, 1, 0.5].map((value) => expect.closeTo(value, 12)));
  });

  it("give a flux of second order from linear elements, also at corners and in time", async () => {
    const errorAt = async (cells) => {
      const { flux } = await last({
        equation: "dt(u) = lap(u) + dt(ue) - lap(ue)",
        domain: square(cells, { shape: "triangle" }),
        define: { ue: "exp(x + y/2 - t)" },
        boundary: { rest: "u = ue" },
        initial: { u: "ue" },
        time: { end: 1, steps: cells },
        outputs: { flux: "flux(u, right)" },
      });
      return Math.abs(flux - 2 * Math.expm1(0.5));
    };
    expect(Math.log2((await errorAt(16)) / (await errorAt(32)))).toBeGreaterThan(1.8);
  });

  it("warn where they are undefined", async () => {
    const { warnings } = await run({
      equation: "dt(u) = lap(u) + 1",
      domain: rod(4),
      time: { end: 1, steps: 2 },
      outputs: { ratio: "1/mean(u)" },
    });
    expect(warnings.join()).toMatch(/ratio is Infinity at t = 0/);
  });
});

it("conducts through layers in series", async () => {
  const { middle, flux } = await last({
    equation: "div(k*grad(u)) = 0",
    domain: rod(4),
    regions: { first: "x < 0.5" },
    define: { k: "1/resistivity", resistivity: { first: 1, rest: 3 } },
    boundary: { left: "u = 0", right: "u = 8" },
    outputs: { middle: "u(0.5)", flux: "flux(u, right)" },
  });
  expect([middle, flux]).toEqual([expect.closeTo(2, 12), expect.closeTo(4, 12)]);
});

it("gives prescribed nodes their value at t = 0, and a named side's at a corner", async () => {
  const { outputs } = await run({
    equation: "dt(u) = lap(u)",
    domain: square(2),
    boundary: { left: "u = 5", rest: "u = 2" },
    initial: { u: 1 },
    time: { end: 1, steps: 1 },
    outputs: { nodes: ["u(0, 0)", "u(1, 1)", "u(0.5, 0.5)"] },
  });
  expect([...outputs.nodes.slice(0, 3)]).toEqual([5, 2, 1]);
});

it("solves a problem whose unknowns are all prescribed", async () => {
  const found = await last({
    equation: "dt(u) = lap(u)",
    domain: rod(1),
    boundary: { rest: "u = t*x" },
    time: { end: 2, steps: 3 },
    outputs: { mean: "mean(u)" },
  });
  expect(found.mean).toBeCloseTo(1, 14);
});

describe("a set-up that cannot work", () => {
  it("says what a singular system lacks", async () => {
    const attempt = run({ equation: "-lap(u) = 1", domain: square(8) });
    await expect(attempt).rejects.toThrow(SingularMatrixError);
    await expect(attempt).rejects.toThrow(/up to a constant.*u = 0/s);
  });

  it.each([
    [{ equation: "dt(u) = k*lap(u)" }, /negative.*ill-posed/],
    [{ equation: "dt(u) = lap(u) + log(x - 0.5)" }, /^equation.* at the point .* is NaN/],
    [{ equation: "dt(u) = lap(u) + 1/(t - 1)" }, /Infinity at t = 1/],
    [{ outputs: { far: "u(2)" } }, /outputs.far: .*outside/s],
    [{ outputs: { loose: "x*mean(u)" } }, /depends on the position/],
  ])("is refused: %j", async (keys, message) => {
    const definition = {
      equation: "dt(u) = lap(u)",
      domain: rod(4),
      parameters: { k: [1, 2] },
      time: { end: 1, steps: 2 },
      ...keys,
    };
    await expect(run(definition, { parameters: { k: -1 } })).rejects.toThrow(message);
  });

  it("stops when the solution overflows", async () => {
    const definition = {
      equation: "dt(u) = lap(u) + 999*u",
      domain: rod(4),
      initial: { u: 1 },
      time: { end: 1, steps: 1000, scheme: "backward-euler" },
    };
    await expect(run(definition)).rejects.toThrow(
      expect.objectContaining({ code: "run-failed", message: expect.stringMatching(/no longer finite at t = 0.10/) }),
    );
  });
});

it("reports progress, and stops on an abort", async () => {
  const controller = new AbortController();
  const seen = [];
  const onProgress = ({ stage, done }) => stage === "stepping" && seen.push(done) === 3 && controller.abort();
  const attempt = run(
    { equation: "dt(u) = lap(u) + 1", domain: rod(4), time: { end: 1, steps: 100 } },
    { signal: controller.signal, onProgress },
  );
  await expect(attempt).rejects.toThrow(/abort/i);
  expect(seen).toEqual([0, 1, 2]);
});
