import { columnsOf, type TimeSeries } from "../io/series.js";
import type { OutputSeries } from "../model/outputs.js";
import { digits, table } from "./text.js";

export { type Column, columnsOf, csvLines, type TimeSeries } from "../io/series.js";

/** For JSON: a number, or a list of them, for each time. */
export function nested(
  series: Record<string, Float64Array>,
  widths: OutputSeries["widths"],
): Record<string, number[] | number[][]> {
  return Object.fromEntries(
    Object.entries(series).map(([name, values]) => {
      if (!Object.hasOwn(widths, name)) return [name, Array.from(values)];
      const width = widths[name];
      return [
        name,
        Array.from({ length: values.length / width }, (_, step) =>
          Array.from(values.subarray(step * width, (step + 1) * width)),
        ),
      ];
    }),
  );
}

const SHOWN_STEPS = 10;
const SHOWN_COLUMNS = 8;

export function seriesTable(series: TimeSeries): string {
  const all = columnsOf(series);
  if (all.length === 0) return 'The problem has no "outputs".';
  const columns = all.slice(0, SHOWN_COLUMNS);
  const last = series.times.length - 1;
  const steps = [...new Set(Array.from({ length: SHOWN_STEPS + 1 }, (_, k) => Math.round((k * last) / SHOWN_STEPS)))];
  const rows = steps.map((step) => [
    digits(series.times[step]),
    ...columns.map(({ at, isError }) => digits(at(step), isError ? 2 : 8)),
  ]);
  const isWhole = steps.length > last && columns.length === all.length;
  return (
    table([["t", ...columns.map(({ name }) => name)], ...rows], "right") +
    (isWhole ? "" : "\n  (a selection: --out or --json gives all)")
  );
}
