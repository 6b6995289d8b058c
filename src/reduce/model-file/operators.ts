import type { StepOperator } from "../../linalg/portable-reduced-kernels.js";
import type { Ranges } from "../online/data.js";
import type { Archive } from "./archive.js";
import { ensure, LARGEST_RUN } from "./reader.js";
import type { ModelWriter } from "./writer.js";

export function writeOperator(file: ModelWriter, name: string, { terms, loads }: StepOperator): void {
  for (const [q, term] of terms.entries()) file.put(`${name}/terms/${q}`, term);
  file.put(`${name}/loads`, loads);
}

/** The orders of an operator's terms, their number of columns, and that of its loads. */
export interface OperatorShape {
  readonly orders: Int32Array;
  readonly width: number;
  readonly loads: number;
}

/** Without `rows`, each matrix may have any number of them. */
export function readOperator(archive: Archive, name: string, shape: OperatorShape, rows?: number): StepOperator {
  const { orders, width } = shape;
  const terms = Array.from(orders, (_, q) => archive.matrix(`${name}/terms/${q}`, rows, width));
  const loads = archive.matrix(`${name}/loads`, rows, shape.loads);
  const height = terms.reduce((tallest, term) => Math.max(tallest, term.rows), loads.rows);
  const columns = terms.length * width + loads.columns;
  ensure(
    terms.length > 0 && height <= columns && height * (2 * width + loads.columns) < LARGEST_RUN,
    `${name} has no valid size`,
  );
  return { height, width, orders, terms, loads };
}

export function writeRanges(file: ModelWriter, name: string, ranges: Ranges): void {
  for (const part of ["reference", "lower", "upper"] as const) file.put(`${name}/${part}`, ranges[part]);
}

export function readRanges(archive: Archive, name: string, length: number): Ranges {
  const [reference, lower, upper] = ["reference", "lower", "upper"].map((part) =>
    archive.vector(`${name}/${part}`, "<f8", length),
  );
  return { reference, lower, upper };
}
