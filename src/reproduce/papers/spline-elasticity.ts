import type { ReducedModel } from "../../reduce/reduced-model.js";
import type { Fields } from "../../space/fields.js";
import { errorsOf, nodalNorm, recomputedColumns, solveToEnd } from "../measures.js";
import { type Case, type Paper, recomputed, type Table } from "../paper.js";
import { example, type Row, readTables, reduce, solve, solveExample } from "../runs.js";

const WAVES = {
  pressure: { across: 0, angle: 0 },
  pressureDiagonal: { across: 0, angle: "pi/4" },
  shear: { across: 1, angle: 0 },
  shearDiagonal: { across: 1, angle: "pi/4" },
};

const rowsOf = (name: string): Row[] => readTables(name).rows;
const labelOf = ({ degree, cells }: Row): string => `degree ${degree}, ${cells} spans`;
const sizesOf = ({ degree, cells }: Row): Row => ({ "space.degree": degree, "domain.cells": cells });

async function planeWaves(row: Row): Promise<Row> {
  const found: Row = {};
  for (const [name, wave] of Object.entries(WAVES)) {
    const set = { ...sizesOf(row), "space.continuity": row.continuity, ...wave };
    found[name] = errorsOf(await solveToEnd("elastic-plane-wave", 0.05, set)).l2;
  }
  return found;
}

function swirlCase(row: Row): Case {
  // The source does not split into space × time, so steps are slow. On 16 spans long ones leave the error as it is.
  const isCoarse = row.cells === 16;
  const stepsToOne = isCoarse ? 20 : 1000;
  return {
    label: `${labelOf(row)}, τ = ${1 / stepsToOne}`,
    targets: recomputedColumns(row, ["toOne", "toFive"], 0.05),
    isLong: !isCoarse || row.degree > 2,
    async compute() {
      const set = { ...sizesOf(row), "time.end": 5, "time.step": 1 / stepsToOne };
      const { error } = (await solveExample("elastic-swirl", set)).outputs;
      const meanOver = (steps: number): number => nodalNorm(error.subarray(1, steps + 1)) / Math.sqrt(steps);
      return { toOne: meanOver(stepsToOne), toFive: meanOver(5 * stepsToOne) };
    },
  };
}

/** The sum of the swirl's squared errors at the points of a picture. */
function squaredError({ mesh, fields }: Fields, time: number): number {
  return fields[0].values.reduce((sum, value, i) => {
    const [x, y] = mesh.points.subarray(i - (i % 2));
    const q = (2 * Math.PI * Math.log(1 + time)) / (1 + x + y) - 10 * (x * x + y * y);
    return sum + (value - (i % 2 ? Math.sin(q) : Math.cos(q)) / (1 + Math.hypot(x, y))) ** 2;
  }, 0);
}

async function reducedSwirl(row: Row): Promise<Row> {
  const stepsToOne = 16;
  const problem = await example("elastic-swirl", {
    ...sizesOf(row),
    "time.end": 5,
    "time.step": 1 / stepsToOne,
    outputs: null,
  });
  const full: number[] = [];
  await solve(problem, { onSnapshot: ({ fields, time }) => void full.push(squaredError(fields(), time)) });
  const overFull = (model: ReducedModel, end: number): number => {
    const { times, at } = model.fields();
    let [ours, theirs] = [0, 0];
    for (let n = 0; n <= end * stepsToOne; n++)
      [ours, theirs] = [ours + squaredError(at(n), times[n]), theirs + full[n]];
    return Math.sqrt(ours / theirs);
  };
  const basis = { product: "l2", weights: "trapezoid", center: true, rank: 16 } as const;
  const [early, whole] = [await reduce(problem, { ...basis, window: [0, 1] }), await reduce(problem, basis)];
  return { earlyToOne: overFull(early, 1), earlyToFive: overFull(early, 5), wholeToFive: overFull(whole, 5) };
}

function tables(): Table[] {
  const swirl = rowsOf("elastic-swirl");
  return [
    {
      title: "Section 3.1, which the paper only plots: L² errors of plane waves at t = 0.05",
      note: "The printed frequency lacks the factor 2π that a free wave needs.",
      cases: rowsOf("elastic-plane-wave").map((row) => ({
        label: `${labelOf(row)}, continuity ${row.continuity}`,
        targets: recomputedColumns(row, Object.keys(WAVES), 0.1),
        isLong: row.degree === 4 && row.continuity < 3,
        compute: () => planeWaves(row),
      })),
    },
    {
      title: "Section 3.2, which the paper only plots: root mean square of the L² error up to t = 1 and t = 5",
      cases: swirl.map(swirlCase),
    },
    {
      title: "Section 3.2 with 16 modes, of the early steps or of the whole run: the error over the full model's",
      note: "The paper reports convergence up to t = 5 with the modes of [0, 1], but these do not span the later solution.",
      cases: readTables("snapshot-bases").swirl.map((row, k) => ({
        label: labelOf(row),
        targets: {
          earlyToOne: recomputed(row.earlyToOne / swirl[k].toOne, 0.03),
          earlyToFive: recomputed(2, "at least"),
          wholeToFive: recomputed(row.wholeToFive / swirl[k].toFive, 0.03),
        },
        isLong: true,
        compute:
          row.cells === 16
            ? () => reducedSwirl(row)
            : { leftOut: "finer meshes need the paper's 5000 steps in several runs, each step with a new load" },
      })),
    },
    {
      title: "A damped quarter ring: L² error at t = 0.5",
      cases: rowsOf("elastic-ring").map((row) => ({
        label: labelOf(row),
        targets: recomputedColumns(row, ["l2"], 0.05),
        isLong: row.cells > 16,
        compute: async () =>
          errorsOf(await solveToEnd("elastic-ring", 0.5, { ...sizesOf(row), "time.step": row.step })),
      })),
    },
  ];
}

export const splineElasticity: Paper = {
  topic: "spline-elasticity",
  authors: "Li, Wu and Zhu",
  year: 2020,
  subject: "isogeometric analysis and reduced models of elastic waves",
  tables,
};
