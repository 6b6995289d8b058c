import type { Fields } from "../../space/fields.js";
import { errorsOf, nodalDistance, nodalNorm, printedBeside, solveToEnd } from "../measures.js";
import { type Case, type Paper, recomputed, type Table } from "../paper.js";
import { example, finalOutputs, type Row, readTables, reduce, type Settings, solve } from "../runs.js";

type Data = Record<"square" | "cube" | "control" | "smallSquare" | "smallCube", Row[]> & {
  reasons: Record<"quadrature" | "cube" | "pressure" | "smallCube", string>;
};

/** A displacement that is this shape times sin t. Its part without divergence is also given as a function. */
interface Shape {
  readonly dimension: number;
  readonly formula: string;
  solenoidal(point: number[]): number[];
}

const { sin, cos } = Math;
const SQUARE: Shape = {
  dimension: 2,
  formula: "[sin(x)*sin(y) + x/lambda, cos(x)*cos(y) + y/lambda]",
  solenoidal: ([x, y]) => [sin(x) * sin(y), cos(x) * cos(y)],
};
const CUBE: Shape = {
  dimension: 3,
  formula: "[2*sin(x)*sin(y)*sin(z) + x/lambda, cos(x)*cos(y)*sin(z) + y/lambda, cos(x)*sin(y)*cos(z) + z/lambda]",
  solenoidal: ([x, y, z]) => [2 * sin(x) * sin(y) * sin(z), cos(x) * cos(y) * sin(z), cos(x) * sin(y) * cos(z)],
};
const END = 10;

function solid(dimension: number, formula: string, { cells, lambda = 1 }: Row, side = 1): Settings {
  const extent = Array(dimension).fill([0, side]);
  return {
    lambda,
    ue: `${formula}*sin(t)`,
    domain:
      dimension === 2 ? { rectangle: extent, cells, shape: "triangle" } : { box: extent, cells, shape: "tetrahedron" },
    boundary: { rest: "u = ue" },
    outputs: { pressure: "l2(lambda*div(u) - lambda*div(ue))" },
  };
}

/** The H¹ error with the bubbles dropped, by a rule of degree 2. Each simplex of the grid has an edge along each axis. */
function vertexError({ mesh, fields: [{ values }] }: Fields, { dimension, solenoidal }: Shape, lambda: number): number {
  const axes = Array.from({ length: dimension }, (_, axis) => axis);
  const exact = (point: number[]): number[] => solenoidal(point).map((u, k) => (u + point[k] / lambda) * sin(END));
  const far = (1 - 1 / Math.sqrt(dimension + 2)) / (dimension + 1);
  const nudge = 1e-6;
  const [{ nodes }] = mesh.blocks;
  let sum = 0;
  for (let start = 0; start < nodes.length; start += dimension + 1) {
    const corners = [...nodes.subarray(start, start + dimension + 1)];
    const [places, nodal] = [mesh.points, values].map((all) =>
      corners.map((v) => axes.map((k) => all[dimension * v + k])),
    );
    const edges = places.flatMap((_, a) => places.map((_, b) => [a, b]));
    const slopes = axes.map((axis) => {
      const isAlong = ([a, b]: number[]): boolean =>
        axes.every((k) => (places[a][k] !== places[b][k]) === (k === axis));
      const [[a, b]] = edges.filter(isAlong);
      return axes.map((k) => (nodal[a][k] - nodal[b][k]) / (places[a][axis] - places[b][axis]));
    });
    for (const near of corners.keys()) {
      const mean = (rows: number[][]): number[] =>
        axes.map((k) => rows.reduce((total, row, v) => total + row[k] * (v === near ? 1 - dimension * far : far), 0));
      const [point, u] = [mean(places), mean(nodal)];
      const here = exact(point);
      for (const axis of axes) {
        const beside = exact(point.map((x, k) => (k === axis ? x + nudge : x)));
        sum += (u[axis] - here[axis]) ** 2;
        for (const k of axes) sum += (slopes[axis][k] - (beside[k] - here[k]) / nudge) ** 2;
      }
    }
  }
  return Math.sqrt(sum / nodes.length);
}

const labelOf = ({ lambda, cells }: Row): string => `λ = ${lambda.toExponential()}, ${cells} cells`;

function lockingCase(shape: Shape, row: Row, { reasons }: Data): Case {
  const reason = shape === CUBE && row.lambda > 1 ? reasons.cube : reasons.quadrature;
  return {
    label: labelOf(row),
    targets: {
      "h1 without bubbles": printedBeside(row.publishedH1, row.vertexH1, 0.01, reason),
      l2: printedBeside(row.publishedL2, row.l2, 0.05, reason),
      ...(row.h1 && { h1: recomputed(row.h1, 0.01) }),
      ...(row.pressure && { pressure: recomputed(row.pressure, 0.15) }),
    },
    isLong: row.cells > (shape === CUBE ? 4 : 8),
    async compute() {
      const run = await solveToEnd("incompressible-solid", END, solid(shape.dimension, shape.formula, row));
      return {
        ...errorsOf(run),
        ...finalOutputs(run),
        "h1 without bubbles": vertexError(run.fields(), shape, row.lambda),
      };
    },
  };
}

async function reducedError(row: Row): Promise<Row> {
  const problem = await example("incompressible-solid", {
    ...solid(2, SQUARE.formula, row),
    "time.end": END,
    exact: null,
    // The square of the error is expanded, since an output is reduced only if it is linear or a norm.
    outputs: { square: "l2(u)^2 - 2*integral(dot(u, ue)) + integral(dot(ue, ue))" },
  });
  const model = await reduce(problem, { window: [0.01, 0.01 * row.snapshots], rank: 1 });
  return { l2: Math.sqrt(finalOutputs(model.query()).square), modes: model.modes };
}

function smallCase(dimension: number, formula: string, row: Row, { reasons }: Data): Case {
  const reason = dimension === 3 ? reasons.smallCube : reasons.quadrature;
  return {
    label: `${dimension}D, ${row.cells} cells`,
    targets: {
      pressure: printedBeside(row.publishedPressure, row.pressure, 0.15, reasons.pressure),
      ...(row.l2 && { l2: printedBeside(row.publishedL2, row.l2, 0.05, reason) }),
    },
    isLong: row.cells > (dimension === 3 ? 4 : 8),
    async compute() {
      const run = await solveToEnd("incompressible-solid", 1, {
        ...solid(dimension, formula, row, 0.25),
        "time.step": 0.001,
      });
      return { ...errorsOf(run), ...finalOutputs(run) };
    },
  };
}

async function burstDistances({ cells, step }: Row): Promise<Row> {
  const problem = await example("radial-burst", { "domain.cells": cells, "time.step": step });
  const { times, at } = (await reduce(problem)).fields();
  const reduced = at(times.length - 1).fields;
  const [displacement, pressure] = (await solve(problem))
    .fields()
    .fields.map(({ values }, k) => nodalDistance(values, reduced[k].values) / nodalNorm(values));
  return { displacement, pressure };
}

function tables(): Table[] {
  const data = readTables<Data>("incompressible-solid");
  const { solid: reduced, burst } = readTables<{ solid: Row[]; burst: Row }>("snapshot-bases");
  const bubble = "[cos(pi*z), cos(pi*x), cos(pi*y)]*sin(pi*x)*sin(pi*y)*sin(pi*z)";
  return [
    {
      title: "Tables 1 to 3: errors on the square at t = 10",
      note: "The printed H¹ errors are those of the vertex values' linear interpolant.",
      cases: data.square.map((row) => lockingCase(SQUARE, row, data)),
    },
    {
      title: "Tables 1 to 3: L² error with one mode for each of the two fields",
      note: "At λ = 1 ours lie above print, by 6 % on 16 cells and 19 % on 32. The cause is not known.",
      cases: reduced.map((row) => ({
        label: labelOf(row),
        targets: { l2: printedBeside(row.published, row.l2, 0.05, data.reasons.quadrature), modes: recomputed(2, 0) },
        isLong: row.cells > 8 || row.lambda === 1e3,
        compute: () => reducedError(row),
      })),
    },
    {
      title: "Tables 4 to 6: errors on the cube at t = 10",
      note: "The third component needs cos x sin y cos z for the printed cos z, or the divergence does not vanish.",
      cases: data.cube.map((row) => lockingCase(CUBE, row, data)),
    },
    {
      title: "Tables 7 to 10: L² errors at t = 1, on a side of 1/4",
      note: "The printed h = 1/2 cannot fit this side, so 1/h is read as the number of cells.",
      cases: [
        ...data.smallSquare.map((row) => smallCase(2, "[-4, 4]*x*(x - 1)*y*(y - 1)", row, data)),
        ...data.smallCube.map((row) => smallCase(3, bubble, row, data)),
      ],
    },
    {
      title: "Section 5.3, which the paper only plots: relative distance of five modes from the full model at t = 1",
      cases: [
        {
          label: `${burst.cells} cells`,
          targets: { displacement: recomputed(burst.atMost, "at most"), pressure: recomputed(burst.atMost, "at most") },
          isLong: true,
          compute: () => burstDistances(burst),
        },
      ],
    },
    {
      title: "A control at λ = 1e6: L² errors of the paper's elements, and of linear ones, which lock",
      cases: data.control.map(({ cells, l2, lockedL2 }) => ({
        label: `${cells} cells`,
        targets: { mini: recomputed(l2, 0.05), linear: recomputed(lockedL2, 0.05) },
        isLong: cells > 16,
        async compute() {
          const errorBy = async (method: string): Promise<number> =>
            errorsOf(await solveToEnd("incompressible-solid", 1, { "domain.cells": cells, "space.method": method })).l2;
          return { mini: await errorBy("mini"), linear: await errorBy("fe") };
        },
      })),
    },
  ];
}

export const incompressibleSolid: Paper = {
  topic: "incompressible-solid",
  authors: "Wang, Xu and Feng",
  year: 2025,
  subject: "a reduced model of elastic waves that does not lock",
  tables,
};
