import { describe, test } from "vitest";
import { solve } from "../../../src/index.js";
import { complex } from "../../../src/time/transform/complex.js";
import { invertScalar, midpointRule } from "../../../src/time/transform/rules.js";
import { example, expectWithin, type Rows, tablesOf } from "../../space/runs.js";

type Pair = [l2: number, h1: number];
interface Row {
  example: number;
  cells: number;
  nodes?: number;
  full: Pair;
  reduced?: Pair;
  recomputed?: Pair;
}
type Example = Record<"e" | "source", string> &
  Record<"cutoff" | "nodes" | "snapshots" | "modes" | "tolerance", number>;

describe("Seo and Shin (2023)", () => {
  const { examples, rows, midpoint, tolerance } = tablesOf<{
    examples: Example[];
    rows: Row[];
    midpoint: Row[];
    tolerance: number;
  }>("frequency-domain");

  const first = (x: number, y: number, t: number): number =>
    (Math.sin(0.75 * Math.PI * (x + 1)) * Math.sin(0.75 * Math.PI * (y + 1)) * t) / (Math.PI * (1 + t * t));
  const solutions: (typeof first)[] = [
    first,
    (x, y, t) => first(x, y, t) + Math.sin(Math.PI * x) * Math.cos(Math.PI * y) * Math.exp(-t * t),
    (x, y, t) => (Math.sin(Math.PI * x) * Math.sin(Math.PI * y) * t) / (Math.PI * (1 + (t - x * y) ** 2)),
  ];

  /** The linear interpolant of the source, on cells that are cut along their falling diagonal. */
  function interpolant(source: string, cells: number): string {
    const [i, j] = [`floor(${cells}*x)`, `floor(${cells}*y)`];
    const [a, b] = [`(${cells}*x - ${i})`, `(${cells}*y - ${j})`];
    const at = (right: string, up: string): string =>
      `(${source.replaceAll("X", `((${i} + ${right})/${cells})`).replaceAll("Y", `((${j} + ${up})/${cells})`)})`;
    const far = `(${a} + ${b} > 1)`;
    return `min(${a}, 1 - ${b})*${at("1", "0")} + min(${b}, 1 - ${a})*${at("0", "1")} + abs(1 - ${a} - ${b})*${at(far, far)}`;
  }

  async function errorsOf(
    { example: number, cells }: Row,
    time: object,
    accelerate: object | null,
    edgeError?: (t: number) => number,
  ): Promise<Pair> {
    const { e, source, cutoff, nodes } = examples[number - 1];
    const problem = await example("heat-pulse", {
      e,
      f: interpolant(source, cells),
      "domain.cells": cells,
      time: { end: 1, steps: 100, scheme: "fourier", cutoff, nodes, ...time },
      accelerate,
      ...(number === 3 && { boundary: { rest: "u = 0" } }),
    });
    let [mass, stiffness] = [0, 0];
    await solve(problem, {
      onSnapshot({ time: t, fields }) {
        if (t === 0) return;
        const { mesh, fields: drawn } = fields();
        const errors = drawn[0].values.map((u, k) => {
          const [x, y] = [mesh.points[2 * k], mesh.points[2 * k + 1]];
          const exact = solutions[number - 1](x, y, t);
          return edgeError && Math.min(x, y, 1 - x, 1 - y) < 1e-9 ? exact * edgeError(t) : u - exact;
        });
        for (let cell = 0; cell < cells ** 2; cell++) {
          const corner = cell + Math.floor(cell / cells);
          const [b, c] = [errors[corner + 1], errors[corner + cells + 1]];
          for (const a of [errors[corner], errors[corner + cells + 2]]) {
            mass += (a * a + b * b + c * c + (a + b + c) ** 2) / (24 * cells ** 2);
            stiffness += ((a - b) ** 2 + (a - c) ** 2) / 2;
          }
        }
      },
    });
    return [Math.sqrt(mass / 100), Math.sqrt((mass + stiffness) / 100)];
  }

  function expectPair(found: Pair, wanted: Pair, fraction: number): void {
    for (const k of [0, 1]) expectWithin(found[k], wanted[k], fraction);
  }

  // The source of the third example does not split, and takes long to transform.
  const isQuick = ({ example, cells }: Row): boolean => example < 3 && cells <= 31;
  test.each(rows.filter(isQuick))("example $example on $cells cells, in full", async (row) => {
    expectPair(await errorsOf(row, {}, null), row.full, tolerance);
  });

  test.each(rows.filter(isQuick))("example $example on $cells cells, with two bases", async (row) => {
    const { snapshots, modes, tolerance: fraction } = examples[row.example - 1];
    expectPair(await errorsOf(row, {}, { snapshots, modes, separate: true }), row.recomputed ?? row.reduced, fraction);
  });

  test.each(midpoint.filter(isQuick))("the midpoint rule on $cells cells", async (row) => {
    // The paper inverts the boundary values too, where ours are exact. Only this rule errs enough for that to show.
    const edgeError = (t: number): number =>
      (invertScalar(midpointRule(row.nodes, 20), ({ im }) => complex(0, -Math.exp(-im)), t) * Math.PI * (1 + t * t)) /
        t -
      1;
    expectPair(await errorsOf(row, { rule: "midpoint", nodes: row.nodes }, null, edgeError), row.full, tolerance);
  });
});

describe("Dai, Song and Ba (2025)", () => {
  const cases = {
    linear: {
      e: "(s*(x^2 - x^4) + s^2*(x^3 - x^5))*exp(-t^2)",
      f: "dt(e) - nonlocal(e, s, 1/8)",
      h: 0,
      "time.nodes": 24,
    },
    nonlinear: {},
  };
  const rows = tablesOf<Record<string, Rows>>("nonlocal-diffusion").errors.flatMap((row) =>
    Object.keys(cases).map((kind) => ({ kind, cells: row.cells, error: row[kind] })),
  );

  test.each(rows)("the $kind example on $cells cells", async ({ kind, cells, error }) => {
    const errors = Array.from({ length: cells + 1 }, (_, i) => `gap(${i / cells})`);
    const set = {
      ...cases[kind],
      "define.gap": "u - e",
      "domain.cells": cells,
      "time.points": [1],
      outputs: { errors },
    };
    const e = (await solve(await example("nonlocal-pulse", set))).outputs.errors;
    const square = e
      .subarray(1)
      .reduce((sum, value, i) => sum + (value ** 2 + value * e[i] + e[i] ** 2) / (3 * cells), 0);
    expectWithin(Math.sqrt(square), error, 0.02);
  });
});
