import { csvLine } from "../io/csv-text.js";
import type { SweepPoint } from "./sweep.js";

interface Column {
  readonly name: string;
  at(point: SweepPoint, step: number): number | undefined;
}

const NORMS = ["l2", "h1", "max"] as const;

function columnsOf({ outputs, widths, error = {} }: SweepPoint): Column[] {
  const ofOutputs = Object.keys(outputs).flatMap((output) => {
    const width = widths[output] ?? 1;
    return Array.from({ length: width }, (_, entry): Column => {
      const name = Object.hasOwn(widths, output) ? `${output}[${entry}]` : output;
      return { name, at: (point, step) => point.outputs[output]?.[step * width + entry] };
    });
  });
  const ofErrors = Object.keys(error).flatMap((unknown) =>
    NORMS.map(
      (norm): Column => ({
        name: `${unknown} ${norm} error`,
        at: (point, step) => (step === point.times.length - 1 ? point.error?.[unknown][norm] : undefined),
      }),
    ),
  );
  return [{ name: "t", at: ({ times }, step) => times[step] }, ...ofOutputs, ...ofErrors];
}

/** The header, and then a row for each time of each point. A point that failed has one row, with empty cells. */
export function* tableRows(points: readonly SweepPoint[]): Generator<(string | number)[]> {
  const columns = columnsOf(points.find(({ failure }) => failure === undefined) ?? points[0]);
  yield ["point", ...Object.keys(points[0].parameters), ...columns.map(({ name }) => name), "failure"];
  for (const [index, point] of points.entries()) {
    const failure = point.failure?.replaceAll("\n", " ") ?? "";
    for (let step = 0; step < Math.max(1, point.times.length); step++) {
      yield [index, ...Object.values(point.parameters), ...columns.map(({ at }) => at(point, step) ?? ""), failure];
    }
  }
}

export function* tableLines(points: readonly SweepPoint[]): Generator<string> {
  for (const row of tableRows(points)) yield csvLine(row);
}
