import { type Case, corrected, type Paper, published, recomputed, type Table, type Target } from "../paper.js";
import { readTables, solveExample } from "../runs.js";

const NORMS = ["max", "l2", "h1"] as const;
type Norm = (typeof NORMS)[number];
type Norms = Record<Norm, number>;

interface Entry extends Partial<Norms> {
  scheme: string;
  richardson?: string;
  start?: string;
  cells: number;
  steps: number;
  a?: number;
  tolerance?: number;
  printed?: Norms;
  reason?: string;
}

interface Group {
  name: string;
  example: string;
  isPublished: boolean;
  /** The norms that are the largest over time. The others are taken at the end. */
  peak: Norm[];
  rows: Entry[];
}

/** Nodes times steps. Measuring the error at every step costs far more than the step. */
const QUICK_WORK = { atEnd: 3e6, atEveryStep: 3e5 };

/** The paper's norms, from the errors at the nodes of a square grid. */
function gridNorms(errors: Float64Array, cells: number): Norms {
  let [squares, slopes, max] = [0, 0, 0];
  for (let node = 0; node < errors.length; node++) {
    squares += (errors[node] / cells) ** 2;
    max = Math.max(max, Math.abs(errors[node]));
    if (node % (cells + 1) > 0) slopes += (errors[node] - errors[node - 1]) ** 2;
    if (node > cells) slopes += (errors[node] - errors[node - cells - 1]) ** 2;
  }
  return { max, l2: Math.sqrt(squares), h1: Math.sqrt(squares + slopes) };
}

async function errors({ example, peak }: Group, row: Entry): Promise<Norms> {
  const { scheme, richardson = "none", start = "history", cells, steps, a } = row;
  const exact = example.includes("membrane") ? "if(r < 0, early, late)*shape" : "ue";
  const time = { end: 1, steps, scheme, richardson, start, ...(peak.length === 0 && { points: [1] }) };
  const set = { time, "domain.cells": cells, exact: null, fields: { error: `u - ${exact}` }, ...(a && { a }) };
  const found = { max: 0, l2: 0, h1: 0 };
  await solveExample(example.replace(/\.yaml$/, ""), set, {
    onSnapshot({ fields }) {
      const norms = gridNorms(fields().fields[1].values, cells);
      for (const norm of NORMS) found[norm] = Math.max(norms[norm], peak.includes(norm) ? found[norm] : 0);
    },
  });
  return found;
}

function caseOf(group: Group, row: Entry, usualTolerance: number): Case {
  const { scheme, richardson, start, cells, steps, a, printed, reason, tolerance = usualTolerance } = row;
  const target = (norm: Norm, value: number): Target => {
    if (!group.isPublished) return recomputed(value, tolerance);
    if (!printed) return { ...published(value, tolerance), reason };
    if (printed[norm] === value) return published(value, tolerance);
    return corrected(printed[norm], value, tolerance, String(reason));
  };
  const parts = [scheme, richardson && `Richardson in ${richardson}`, start && `${start} start`, a && `a = ${a}`];
  return {
    label: [...parts.filter(Boolean), `${cells} cells, ${steps} steps`].join(", "),
    targets: Object.fromEntries(NORMS.flatMap((norm) => (row[norm] ? [[norm, target(norm, row[norm])]] : []))),
    isLong: cells ** 2 * steps > QUICK_WORK[group.peak.length > 0 ? "atEveryStep" : "atEnd"],
    compute: () => errors(group, row),
  };
}

function tables(): Table[] {
  const { tables: groups, tolerance } = readTables<{ tables: Group[]; tolerance: number }>("delayed-waves");
  return groups.map((group) => ({
    title: `${group.name}: errors`,
    note: [
      group.peak.length > 0 ? `The largest over time for ${group.peak.join(", ")}.` : "At t = 1.",
      ...(group.isPublished ? ["h1 takes difference quotients along the edges of the grid."] : []),
    ].join(" "),
    cases: group.rows.map((row) => caseOf(group, row, tolerance)),
  }));
}

export const delayedWaves: Paper = {
  topic: "delayed-waves",
  authors: "Deng and Chen",
  year: 2023,
  subject: "explicit schemes and Richardson extrapolation for waves with delays",
  tables,
};
