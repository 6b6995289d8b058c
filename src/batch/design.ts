import type { Bindings } from "../expression/compile.js";
import { streamPoints } from "../io/points.js";
import { bindParameters, type Parameter } from "../model/parameters.js";
import { checkCount } from "../reduce/offline/reduction.js";
import { Sampler } from "../reduce/sampling.js";
import { InputError, withPlace } from "../support/errors.js";

/** The points of a sweep: one of `grid`, `samples` and `points`. Parameters that are left out take their defaults. */
export interface Design {
  /** So many values over each range, or the values of each parameter, of which the last named varies fastest. */
  grid?: number | Readonly<Record<string, readonly number[]>>;
  /** The size of a Latin hypercube over the ranges. */
  samples?: number;
  /** Picks the hypercube. Default: 1. */
  seed?: number;
  /** The points themselves, or the path of a table with a column for each parameter. */
  points?: string | readonly Bindings[];
}

export const MOST_POINTS = 1_000_000;

function checkSize(count: number): void {
  if (count === 0) throw new InputError("the sweep has no points");
  if (count > MOST_POINTS) {
    throw new InputError(`a sweep may have ${MOST_POINTS} points, and this has more`, {
      hint: "Take fewer, or reduce the problem and query the model.",
    });
  }
}

function gridOf(axes: Readonly<Record<string, readonly number[]>>): Bindings[] {
  const entries = Object.entries(axes);
  for (const [name, values] of entries) {
    if (!Array.isArray(values)) throw new InputError(`the grid needs a list of values for ${name}`);
  }
  checkSize(entries.reduce((count, [, values]) => count * values.length, 1));
  return entries.reduce<Bindings[]>(
    (points, [name, values]) => points.flatMap((point) => values.map((value) => ({ ...point, [name]: value }))),
    [{}],
  );
}

async function listed(parameters: readonly Parameter[], design: Design): Promise<readonly Bindings[]> {
  const { grid, samples, seed = 1, points } = design;
  if (typeof points === "string") {
    const rows: Bindings[] = [];
    for await (const { values } of streamPoints(points, parameters)) checkSize(rows.push(values));
    withPlace({ file: points }, () => checkSize(rows.length));
    return rows;
  }
  if (Array.isArray(points)) return points;
  if (points !== undefined) throw new InputError("points must be a list, or the path of a table");
  if (typeof grid === "object" && grid !== null) return gridOf(grid);
  checkCount("seed", seed, 2 ** 32 - 1);
  const sampler = new Sampler(parameters, seed);
  if (sampler.dimension === 0) {
    throw new InputError("no parameter has a range to sweep over", {
      hint: "Give one, as in parameters: {k: [1, 5]}.",
    });
  }
  checkCount("samples", samples, MOST_POINTS);
  if (samples !== undefined) return sampler.draw("latin-hypercube", samples);
  checkCount("grid", grid);
  const count = Number(grid) ** sampler.dimension;
  checkSize(count);
  return sampler.draw("grid", count);
}

export async function pointsOf(parameters: readonly Parameter[], design: Design): Promise<Bindings[]> {
  if ([design.grid, design.samples, design.points].filter((choice) => choice !== undefined).length !== 1) {
    throw new InputError("a sweep needs exactly one of grid, samples and points", {
      hint: "For instance --grid 5, --grid k=1,2,5, --samples 100 or --points table.csv.",
    });
  }
  if (design.seed !== undefined && design.samples === undefined) throw new InputError("a seed is for samples only");
  const points = await listed(parameters, design);
  checkSize(points.length);
  return points.map((point) => bindParameters(parameters, point));
}
