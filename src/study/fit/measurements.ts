import { lagrangeWeights } from "../../model/lagrange.js";
import type { Answer } from "../../reduce/online/family.js";
import { InputError } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";

export interface Measurements {
  /** In any order, and perhaps repeated. A steady model needs none. */
  times?: ArrayLike<number>;
  /** A value for each time, or NaN or null for a gap. An entry of a list goes by a name such as `u[2]`. */
  outputs: Readonly<Record<string, ArrayLike<number | null>>>;
}

/** The measurements of one number, and how to read it off an answer. */
export interface Series {
  readonly name: string;
  readonly times: Float64Array;
  readonly values: Float64Array;
  /** At the model's times, from an answer's outputs or bounds. */
  curve(outputs: Answer["outputs"]): Float64Array;
  /** At the measured times. For a bound, `isBound` takes the weights in modulus. */
  sample(outputs: Answer["outputs"], isBound?: boolean): Float64Array;
}

/** A cubic through the nearest times, whose error is below that of the schemes. */
function stencilAt(times: Float64Array, time: number): { first: number; weights: number[] } {
  const end = times[times.length - 1];
  if (times.length > 1 && !(time >= 0 && time <= end * (1 + 1e-6))) {
    throw new InputError(`the data have the time ${time}, but the model runs from 0 to ${end}`, {
      hint: "Check the unit of time, leave such rows out, or give a later end (--set time.end=…).",
    });
  }
  const after = times.findIndex((other) => other >= time);
  const first = Math.max(0, Math.min(times.length - 4, after < 0 ? times.length : after - 2));
  return { first, weights: lagrangeWeights([...times.subarray(first, first + 4)], time, 0) };
}

/** `answer` is any answer of the model, for its times and the names of its outputs. */
export function seriesOf(data: Measurements, { times, outputs, widths }: Answer): Series[] {
  const columns = new Map<string, { output: string; entry: number; width: number }>();
  for (const output of Object.keys(outputs)) {
    const isList = Object.hasOwn(widths, output);
    const width = isList ? widths[output] : 1;
    for (let entry = 0; entry < width; entry++)
      columns.set(isList ? `${output}[${entry}]` : output, { output, entry, width });
  }
  if (!data.times && times.length > 1)
    throw new InputError("the data have no times, and the model is not steady", { hint: 'Add a column "t".' });

  const series = Object.entries(data.outputs).map(([name, given]): Series => {
    const column = columns.get(name);
    if (!column) throw new InputError(`the model has no output "${name}"`, { hint: suggest(name, columns.keys()) });
    if (data.times && data.times.length !== given.length)
      throw new InputError(`the data have ${given.length} values of ${name}, but ${data.times.length} times`);
    const all = Float64Array.from(given, (value) => value ?? Number.NaN);
    if (all.some((value) => Math.abs(value) === Number.POSITIVE_INFINITY))
      throw new InputError(`a measurement of ${name} is infinite`);
    const rows = [...all.keys()].filter((row) => !Number.isNaN(all[row]));
    const instants = Float64Array.from(rows, (row) => data.times?.[row] ?? 0);
    const stencils = Array.from(instants, (time) => stencilAt(times, time));
    const { output, entry, width } = column;
    return {
      name,
      times: instants,
      values: Float64Array.from(rows, (row) => all[row]),
      curve: (found) => times.map((_, step) => found[output][step * width + entry]),
      sample: (found, isBound) =>
        instants.map((_, row) => {
          const { first, weights } = stencils[row];
          let sum = 0;
          for (const [k, weight] of weights.entries())
            if (weight !== 0) sum += (isBound ? Math.abs(weight) : weight) * found[output][(first + k) * width + entry];
          return sum;
        }),
    };
  });
  return series.filter(({ values }) => values.length > 0);
}
