import type { Sweep, SweepPoint } from "../../batch/sweep.js";
import type { Problem } from "../../equation/problem.js";
import { columnsOf } from "../../io/series.js";
import { isWide } from "../../reduce/sampling.js";
import { assignments, digits } from "../../support/wording.js";
import type { Chart, Curve, Page } from "../content.js";
import { MOST_ENTRIES } from "../curves.js";
import { rangeOf } from "../ranges.js";
import { chart, facts, page, problemSection, someCharts } from "./parts.js";

/** A result at the last time of a point. */
interface Result {
  readonly label: string;
  of(point: SweepPoint): number;
}

function resultsOf(first: SweepPoint): Result[] {
  const when = first.times[first.times.length - 1] > 0 ? " at the last time" : "";
  const outputs = columnsOf(first).map(({ name }, k) => ({
    label: name + when,
    of: (point: SweepPoint) => columnsOf(point)[k]?.at(point.times.length - 1) ?? Number.NaN,
  }));
  const errors = Object.keys(first.error ?? {}).map((name) => ({
    label: `L² error of ${name}${when}`,
    of: (point: SweepPoint) => point.error?.[name].l2 ?? Number.NaN,
  }));
  return [...outputs, ...errors];
}

/** A line for each setting of the other parameters, if those are few, as on a grid; otherwise a cloud of points. */
function against(name: string, others: readonly string[], result: Result, points: readonly SweepPoint[]): Chart {
  const sorted = points.toSorted((a, b) => a.parameters[name] - b.parameters[name]);
  const groups = new Map<string, SweepPoint[]>();
  for (const point of sorted) {
    const label = assignments(Object.fromEntries(others.map((other) => [other, point.parameters[other]])));
    const group = groups.get(label) ?? [];
    group.push(point);
    groups.set(label, group);
  }
  const curve = (label: string, among: readonly SweepPoint[], style: Curve["style"]): Curve => ({
    label: label || result.label,
    x: Float64Array.from(among, ({ parameters }) => parameters[name]),
    y: Float64Array.from(among, result.of),
    style,
  });
  const curves =
    groups.size <= MOST_ENTRIES && groups.size < points.length
      ? Array.from(groups, ([label, group]) => curve(label, group, group.length <= 40 ? "marked" : "line"))
      : [curve("a point of the sweep", sorted, "points")];
  const range = rangeOf(sorted.map(({ parameters }) => parameters[name]));
  const isLogarithmic = range[0] > 0 && isWide({ name, range, default: range[0] });
  return chart(`${result.label}, against ${name}`, { label: name, isLogarithmic }, { label: "" }, curves);
}

export function sweepPage(problem: Problem, sweep: Sweep, warnings: readonly string[]): Page {
  const { points, solved, reused, failed } = sweep;
  const good = points.filter(({ failure }) => failure === undefined);
  const ranges = Object.keys(points[0].parameters).map((name) => ({
    name,
    range: rangeOf(points.map(({ parameters }) => parameters[name])),
  }));
  const varied = ranges.filter(({ range }) => range[0] < range[1]).map(({ name }) => name);
  const pairs = (good.length > 0 ? resultsOf(good[0]) : []).flatMap((result) =>
    varied.map((name) => ({ result, name })),
  );
  const charts = someCharts(pairs, ({ result, name }) => {
    const others = varied.filter((other) => other !== name);
    return [against(name, others, result, good)];
  });
  const summary = facts({
    points: `${points.length}: ${solved} solved, ${reused} found in the folder, ${failed} failed`,
    ranges: ranges.map(({ name, range }) => `${name} from ${digits(range[0])} to ${digits(range[1])}`).join(", "),
  });
  return page(problem.title, "sweep", warnings, [
    { heading: "Outputs", blocks: charts },
    { heading: "Sweep", blocks: [summary] },
    problemSection(problem),
  ]);
}
