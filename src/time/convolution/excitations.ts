import type { Bindings } from "../../expression/compile.js";
import { format } from "../../expression/format.js";
import { column } from "../../linalg/matrix.js";
import type { Model } from "../../model/model.js";
import { type Source, signalsAt, sourceAdder } from "../../model/source.js";
import { InputError } from "../../support/errors.js";
import type { WeightedTerm } from "../terms.js";
import { harmonicsOf, isSameFrequency } from "./harmonics.js";
import type { Drive } from "./time-functions.js";

/** Initial values, or the shape of a load. */
export interface Excitation extends Drive {
  readonly vector: Float64Array;
}

/** A vector times cos(ωt) or, if odd, sin(ωt). */
export interface Wave extends Excitation {
  readonly frequency: number;
}

/** Why the loads and prescribed values are not sums of steps and harmonics, if they are not. */
export function sourceObjection({ load, prescribed }: Model, parameters: Bindings): string | undefined {
  for (const { amplitudes, unsplit } of [load, prescribed]) {
    if (unsplit) return `${unsplit.description} does not split into a shape times a signal`;
    const other = amplitudes.find((amplitude) => !harmonicsOf(amplitude, parameters));
    if (other) return `the signal ${format(other)} is not a short sum of steps at t = 0, sines and cosines`;
  }
  return undefined;
}

/** Sums of vectors, one for each frequency and parity. */
class Waves {
  readonly list: Wave[] = [];

  constructor(private readonly size: number) {}

  vectorOf(frequency: number, isOdd: boolean): Float64Array {
    const known = this.list.find((wave) => wave.isOdd === isOdd && isSameFrequency(wave.frequency, frequency));
    if (!known) this.list.push({ frequency, isOdd, vector: new Float64Array(this.size) });
    return (known ?? this.list[this.list.length - 1]).vector;
  }

  add(frequency: number, isOdd: boolean, factor: number, shape: Float64Array): void {
    if (factor === 0) return;
    const vector = this.vectorOf(frequency, isOdd);
    for (let i = 0; i < vector.length; i++) vector[i] += factor * shape[i];
  }
}

function wavesOf({ amplitudes, shapes }: Source, parameters: Bindings): Waves {
  // This refuses an amplitude that is not finite.
  signalsAt(amplitudes, parameters)(0);
  const waves = new Waves(shapes.rows);
  for (const [k, amplitude] of amplitudes.entries()) {
    for (const { frequency, cosine, sine } of harmonicsOf(amplitude, parameters) ?? []) {
      waves.add(frequency, false, cosine, column(shapes, k));
      waves.add(frequency, true, sine, column(shapes, k));
    }
  }
  return waves;
}

/** All that moves the free unknowns, the pull of the prescribed ones included, and how those move. */
export function excitationsOf(
  model: Model,
  terms: readonly WeightedTerm[],
  parameters: Bindings,
): { excitations: Excitation[]; prescribed: Wave[] } {
  const objection = sourceObjection(model, parameters);
  if (objection) throw new InputError(objection, { hint: "Take a time stepper, such as newmark." });
  const loads = wavesOf(model.load, parameters);
  const prescribed = wavesOf(model.prescribed, parameters).list;
  for (const { frequency, isOdd, vector } of prescribed) {
    for (const { time, weight, coupling } of terms) {
      const factor = time.order === 2 ? frequency ** 2 : -1;
      model.algebra.multiply(coupling, vector, loads.vectorOf(frequency, isOdd), factor * weight, 1);
    }
  }
  const initial = model.initial.slice(0, 2).map((source, order) => {
    const vector = new Float64Array(model.size);
    sourceAdder(source, parameters)(0, vector);
    return { isOdd: order === 1, vector };
  });
  const excitations = [...initial, ...loads.list].filter(({ vector }) => vector.some((entry) => entry !== 0));
  return { excitations, prescribed };
}
