import { csvLine } from "../io/csv-text.js";
import type { OutputSeries } from "../model/outputs.js";
import { digits, errorWord, table } from "./text.js";

/** Outputs over time, perhaps with limits on their errors. */
export interface TimeSeries extends OutputSeries {
  readonly times: Float64Array;
  readonly bounds?: Record<string, Float64Array>;
  readonly certified?: boolean;
}

export interface Column {
  readonly name: string;
  readonly isError: boolean;
  at(step: number): number;
}

/** A column for each number of each output, followed by that of its error. */
export function columnsOf({ outputs, widths, bounds, certified = false }: TimeSeries): Column[] {
  return Object.entries(outputs).flatMap(([output, values]) => {
    const width = widths[output] ?? 1;
    return Array.from({ length: width }, (_, entry) => {
      const name = Object.hasOwn(widths, output) ? `${output}[${entry}]` : output;
      const column = { name, isError: false, at: (step: number) => values[step * width + entry] };
      if (!bounds) return [column];
      return [
        column,
        {
          name: `${name} ${errorWord(certified)}`,
          isError: true,
          at: (step: number) => bounds[output][step * width + entry],
        },
      ];
    }).flat();
  });
}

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

export function* csvLines(series: TimeSeries): Generator<string> {
  const columns = columnsOf(series);
  yield csvLine(["t", ...columns.map(({ name }) => name)]);
  for (const [step, time] of series.times.entries()) yield csvLine([time, ...columns.map((column) => column.at(step))]);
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
