import type { OutputSeries } from "../model/outputs.js";
import { errorWord } from "../support/wording.js";
import { csvLine } from "./csv-text.js";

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
      if (!bounds?.[output]) return [column];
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

export function* csvLines(series: TimeSeries): Generator<string> {
  const columns = columnsOf(series);
  yield csvLine(["t", ...columns.map(({ name }) => name)]);
  for (const [step, time] of series.times.entries()) yield csvLine([time, ...columns.map((column) => column.at(step))]);
}
