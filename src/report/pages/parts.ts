import { Document, visit } from "yaml";
import type { Problem } from "../../equation/problem.js";
import type { Bindings } from "../../expression/compile.js";
import type { ErrorNorms } from "../../space/discretization.js";
import { assignments, digits } from "../../support/wording.js";
import type { Axis, Block, Chart, Curve, Page, Section } from "../content.js";
import { MOST_CHARTS, thinned } from "../curves.js";
import { rangeOf, spreadIndices } from "../ranges.js";

const MOST = { rows: 200, lines: 30, characters: 2500, warnings: 20 };
const PHYSICS = ["equation", "weak", "unknowns", "boundary", "initial", "exact", "define"];

export const text = (words: string): Block => ({ kind: "text", text: words });

export function facts(rows: Readonly<Record<string, string | false | undefined>>, parameters: Bindings = {}): Block {
  const all = Object.entries({ ...rows, parameters: assignments(parameters) });
  return { kind: "facts", rows: all.flatMap(([term, fact]) => (fact ? [[term, fact] as const] : [])) };
}

/** The first row is the header. */
export function table(rows: readonly (readonly string[])[]): Block {
  const rest = rows.length > MOST.rows + 1 ? [[`and ${rows.length - MOST.rows - 1} more`]] : [];
  return { kind: "table", rows: [...rows.slice(0, MOST.rows + 1), ...rest] };
}

export function chart(title: string, x: Axis, y: Axis, curves: readonly Curve[]): Chart {
  const isScatter = ({ style }: Curve): boolean => style === "points";
  return {
    kind: "chart",
    title,
    x,
    y,
    curves: curves.map((curve) => (isScatter(curve) ? sampled(curve) : thinned(curve))),
  };
}

/** A cloud of points stays one under an even choice, while its extremes alone would be two lines. */
function sampled(curve: Curve): Curve {
  const kept = spreadIndices(curve.x.length, 1000);
  const [x, y] = [curve.x, curve.y].map((values) => Float64Array.from(kept, (i) => values[i]));
  return { ...curve, x, y };
}

/** A dashed line at one height. */
export function level(label: string, x: Float64Array, height: number): Curve {
  return { label, x: Float64Array.from(rangeOf(x)), y: Float64Array.of(height, height), style: "dashed", colour: 7 };
}

/** The charts of the first few things, with a word on the rest. */
export function someCharts<Item>(items: readonly Item[], chartsOf: (item: Item) => Chart[]): Block[] {
  const charts: Block[] = [];
  for (const [k, item] of items.entries()) {
    if (charts.length >= MOST_CHARTS) return [...charts, text(`${items.length - k} more are left out here.`)];
    charts.push(...chartsOf(item));
  }
  return charts;
}

export function errorTable(heading: string, errors: Readonly<Record<string, ErrorNorms>> | undefined): Block[] {
  if (!errors) return [];
  const rows = Object.entries(errors).map(([name, { l2, h1, max }]) => [
    name,
    ...[l2, h1, max].map((e) => digits(e, 4)),
  ]);
  return [table([[heading, "L²", "H¹", "max"], ...rows])];
}

/** The problem as it was run, with the settings of the command line. */
export function problemSection({ recipe }: Problem): Section {
  const entries = Object.entries(recipe.definition).filter(([key]) => key !== "title" && key !== "$schema");
  const blocks = [true, false].flatMap((isPhysics): Block[] => {
    const part = entries.filter(([key]) => PHYSICS.includes(key) === isPhysics);
    if (part.length === 0) return [];
    const document = new Document(Object.fromEntries(part), { aliasDuplicateObjects: false });
    visit(document, {
      Seq(_, list, path) {
        list.flow = path.length > 3 || list.items.every((item) => String(item).length < 12);
      },
    });
    const whole = document.toString({ lineWidth: 0, flowCollectionPadding: false }).trimEnd();
    const shown = whole.split("\n").slice(0, MOST.lines).join("\n").slice(0, MOST.characters);
    return [{ kind: "code", text: shown === whole ? whole : `${shown}\n…` }];
  });
  return { heading: "Problem", blocks };
}

/** Whether a problem's vector unknown is a displacement, and not a flux or a velocity. */
export function isSolid({ writtenTimeOrder, recipe, unknowns }: Problem): boolean {
  const equations = JSON.stringify([recipe.definition.equation, recipe.definition.define]);
  const isElastic = /\bstress\(/.test(equations) && writtenTimeOrder === 0;
  return unknowns.some(({ isVector }) => isVector) && (writtenTimeOrder === 2 || isElastic);
}

/** A report without its empty sections, with its warnings first. */
export function page(title: string, command: string, warnings: readonly string[], sections: readonly Section[]): Page {
  const cautions = warnings.slice(0, MOST.warnings).map((words): Block => ({ kind: "warning", text: words }));
  return {
    title,
    subtitle: `A report of chronopde ${command}`,
    sections: [{ heading: "Warnings", blocks: cautions }, ...sections].filter(({ blocks }) => blocks.length > 0),
  };
}
