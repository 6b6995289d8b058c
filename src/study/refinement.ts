import type { Problem } from "../equation/problem.js";

/** Settings for `Problem.revised`. */
export type Revision = Record<string, unknown>;

/** A number of the problem file times a factor. It may be written as an expression. */
function times(raw: unknown, factor: number): unknown {
  if (Array.isArray(raw)) return raw.map((item) => times(item, factor));
  return typeof raw === "number" ? factor * raw : `${factor}*(${raw})`;
}

/** Halves every cell so many times. The nodes that there were stay. */
export function splitCells({ recipe }: Problem, halvings: number): Revision {
  const { cells, refine = 0 } = recipe.definition.domain as { cells?: unknown; refine?: number | string };
  if (cells !== undefined && refine === 0) return { "domain.cells": times(cells, 2 ** halvings) };
  return { "domain.refine": typeof refine === "number" ? refine + halvings : `(${refine}) + ${halvings}` };
}

/** Cuts every step into equal parts. */
export function splitSteps(times: Float64Array, parts: number): Float64Array {
  if (parts === 1) return times;
  const finer = new Float64Array(parts * (times.length - 1) + 1);
  for (let n = 0; n < finer.length; n++) {
    const [whole, part] = [Math.floor(n / parts), n % parts];
    finer[n] = part === 0 ? times[whole] : times[whole] + (part * (times[whole + 1] - times[whole])) / parts;
  }
  return finer;
}
