import type { Problem } from "../../equation/problem.js";
import { type Mesh, pointCount } from "../../geometry/mesh.js";
import { columnsOf } from "../../io/series.js";
import type { Solution } from "../../study/solve.js";
import { counted, digits, duration, errorWord } from "../../support/wording.js";
import type { Block, Chart, Page } from "../content.js";
import { MOST_ENTRIES, outputCurves, profileCurve } from "../curves.js";
import { type FilmRecorder, meshBlocks } from "../film.js";
import { boxOf } from "../ranges.js";
import { chart, errorTable, facts, isSolid, page, problemSection, someCharts, table } from "./parts.js";

function meshFacts(mesh: Mesh): Block {
  const names = (named: ReadonlyMap<string, unknown>): string => [...named.keys()].slice(0, 30).join(", ");
  return facts({
    cells: mesh.blocks.map(({ count, shape }) => `${count} of the shape ${shape}`).join(", "),
    points: String(pointCount(mesh)),
    extent: boxOf(mesh.points, mesh.dimension)
      .map(([low, high]) => `[${digits(low, 4)}, ${digits(high, 4)}]`)
      .join(" × "),
    sides: names(mesh.sides),
    regions: names(mesh.regions),
  });
}

function outputBlocks({ times, outputs, widths }: Solution): Block[] {
  const [series, last] = [{ times, outputs, widths }, times.length - 1];
  if (last < 0 || Object.keys(outputs).length === 0) return [];
  const when = last > 0 ? `at t = ${digits(times[last])}` : "value";
  const charts = someCharts(Object.keys(outputs), (name): Chart[] => {
    const course = last > 0 ? [chart(name, { label: "t" }, { label: "" }, outputCurves(series, name))] : [];
    if (!(widths[name] > MOST_ENTRIES)) return course;
    const title = last > 0 ? `${name} ${when}` : name;
    return [
      ...course,
      chart(title, { label: "entry", isWhole: true }, { label: "" }, [profileCurve(series, name, last)]),
    ];
  });
  const values = columnsOf(series).map(({ name, at }) => [name, digits(at(last), 8)]);
  return [...charts, table([["output", when], ...values])];
}

/** `failure` is what stopped the run before its end. */
export function solvePage(problem: Problem, solution: Solution, film: FilmRecorder, failure?: Error): Page {
  const { unknowns, times, scheme, solver, seconds, parameters, modes, bound, certified = false } = solution;
  const { mesh } = problem;
  const run = facts(
    {
      unknowns: String(unknowns),
      scheme: times.length > 1 ? `${scheme}, ${counted(times.length, "time")}` : scheme,
      "linear solver": solver,
      "reduced to":
        modes !== undefined &&
        bound !== undefined &&
        `${counted(modes, "mode")}, relative error ${errorWord(certified)} ${digits(bound, 2)}`,
      "time taken": duration(seconds.total),
    },
    parameters,
  );
  const errors = [
    ...errorTable(times.length > 1 ? "error at the last time" : "error", solution.error),
    ...errorTable("largest error", times.length > 1 ? solution.peakError : undefined),
  ];
  const stop = failure ? [`The run stopped early: ${failure.message}`] : [];
  return page(
    problem.title,
    "solve",
    [...stop, ...solution.warnings],
    [
      { heading: "Field", blocks: film.blocks({ axis: "Time", isSolid: isSolid(problem) }) },
      { heading: "Outputs", blocks: outputBlocks(solution) },
      { heading: "Run", blocks: [run, ...errors] },
      problemSection(problem),
      { heading: "Mesh", blocks: mesh ? [meshFacts(mesh), ...meshBlocks(mesh)] : [] },
    ],
  );
}
