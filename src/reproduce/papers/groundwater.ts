import { errorsOf, recomputedColumns, solveToEnd, sumOf } from "../measures.js";
import { corrected, type Paper, recomputed, type Table, type Target } from "../paper.js";
import { finalOutputs, type Row, readTables, solveExample } from "../runs.js";

type Data = Record<"table1" | "table2" | "spaceError", Row[]> & {
  fourSpecies: number[];
  reasons: Record<"table1" | "quadratic" | "linear", string>;
};

const replaced = (printed: number, value: number, reason: string): Target =>
  corrected(printed, value, { absolute: 1e-6 }, reason);

async function nodalErrors({ degree, cells }: Row): Promise<Row> {
  const run = await solveToEnd("groundwater", 1, {
    "space.degree": degree,
    "domain.cells": cells,
    "time.steps": cells,
  });
  const { mesh, fields } = run.fields();
  const errors = fields[1].values.map((c, k) =>
    Math.abs(c - Math.exp(-2) * Math.sin(mesh.points[2 * k] / 2) * Math.sin(mesh.points[2 * k + 1] / 2)),
  );
  return { max: Math.max(...errors), mean: sumOf(errors) / errors.length };
}

/** Without an error in space, the scheme only changes the amplitudes of the solution's one shape. */
async function spaceErrors({ cells }: Row): Promise<Row> {
  let [sorbed, dissolved] = [2, 1];
  for (let step = 0; step < 10; step++) {
    const next = (sorbed + (dissolved / 2 - sorbed) / 10) / 1.125;
    [sorbed, dissolved] = [next, (dissolved - next + sorbed) / 1.6];
  }
  const spaces = { linear: { degree: 1 }, quadratic: { degree: 2 }, thirdOrder: { degree: 2, dual: "third-order" } };
  const found: Row = {};
  for (const [name, space] of Object.entries(spaces)) {
    const set = { space: { method: "fve", ...space }, exact: { s: `${sorbed}*phi` } };
    const { l2, h1 } = errorsOf(
      await solveToEnd("groundwater", 1, { ...set, "domain.cells": cells, "time.steps": 10 }),
      "s",
    );
    found[`${name}L2`] = l2;
    found[`${name}Slope`] = Math.sqrt(h1 ** 2 - l2 ** 2);
  }
  return found;
}

function tables(): Table[] {
  const { table1, table2, spaceError, fourSpecies, reasons } = readTables<Data>("groundwater");
  return [
    {
      title: "Table 1: concentrations at (x, x) and t = 1",
      cases: table1.map(({ xOverPi, s, c, publishedS, publishedC }) => ({
        label: `x = ${xOverPi} π`,
        targets: { s: replaced(publishedS, s, reasons.table1), c: replaced(publishedC, c, reasons.table1) },
        async compute() {
          const point = `(${xOverPi}*pi, ${xOverPi}*pi)`;
          return finalOutputs(await solveExample("groundwater", { outputs: { s: `s${point}`, c: `c${point}` } }));
        },
      })),
    },
    {
      title: "Table 2: largest and mean nodal error at t = 1",
      note: "The paper names neither the variable nor the nodes. Ours are those of c, over all nodes.",
      cases: table2.map((row) => {
        const reason = row.degree === 1 ? reasons.linear : reasons.quadratic;
        return {
          label: `degree ${row.degree}, ${row.cells} cells`,
          targets: {
            max: replaced(row.publishedMax, row.max, reason),
            mean: replaced(row.publishedMean, row.mean, reason),
          },
          compute: () => nodalErrors(row),
        };
      }),
    },
    {
      title: "The error of the space alone: L² norms of the error of s and of its gradient",
      cases: spaceError.map((row) => ({
        label: `${row.cells} cells`,
        targets: recomputedColumns(
          row,
          ["linearL2", "linearSlope", "quadraticL2", "quadraticSlope", "thirdOrderL2"],
          0.01,
        ),
        compute: () => spaceErrors(row),
      })),
    },
    {
      title: "The four species, which the paper does not run",
      cases: [
        {
          label: "at (π, π) and t = 1",
          targets: Object.fromEntries(
            ["s1", "s2", "c1", "c2"].map((name, k) => [name, recomputed(fourSpecies[k], { absolute: 5e-6 })]),
          ),
          compute: async () => finalOutputs(await solveExample("reacting-species")),
        },
      ],
    },
  ];
}

export const groundwater: Paper = {
  topic: "groundwater",
  authors: "Wu and Zhang",
  subject: "quadratic finite volume elements for ion exchange",
  tables,
};
