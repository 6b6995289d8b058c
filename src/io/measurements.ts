import type { Measurements } from "../study/fit/measurements.js";
import { InputError } from "../support/errors.js";
import { readTable } from "./csv.js";

/** A CSV file whose header names outputs, and the time as t or time. The bounds that `query` writes are passed over. */
export function readMeasurements(file: string, outputs: readonly string[]): Measurements {
  const rows = readTable(file, { hasGaps: true });
  const { names } = rows[0];
  if (names.length === 0) {
    throw new InputError("the table has no header", {
      place: { file },
      hint: `Name its columns in the first row, as in ${["t", ...outputs.slice(0, 3)].join(",")}.`,
    });
  }
  const repeated = names.find((name, k) => names.indexOf(name) < k);
  if (repeated !== undefined) throw new InputError(`two columns are named ${repeated}`, { place: { file } });
  const clock = names.findIndex((name) => /^(t|time)$/i.test(name) && !outputs.includes(name));
  const timeless = clock < 0 ? undefined : rows.find(({ values }) => Number.isNaN(values[clock]));
  if (timeless) throw new InputError("this row has no time", { place: { file, line: timeless.line } });
  const column = (k: number): number[] => rows.map(({ values }) => values[k]);
  const measured = [...names.entries()].filter(([k, name]) => k !== clock && !/ (bound|estimate)$/.test(name));
  return {
    ...(clock >= 0 && { times: column(clock) }),
    outputs: Object.fromEntries(measured.map(([k, name]) => [name, column(k)])),
  };
}
