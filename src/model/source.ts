import { type Bindings, compile } from "../expression/compile.js";
import { derivative } from "../expression/derivative.js";
import { format } from "../expression/format.js";
import { type Expression, TIME } from "../expression/tree.js";
import { type DenseMatrix, denseMatrix } from "../linalg/matrix.js";
import { InputError } from "../support/errors.js";

/** The part of a source that does not split into amplitude × shape, and is worked out anew for each time. */
export interface UnsplitSource {
  /** The expression, for messages. */
  readonly description: string;
  /** The expressions in which it is linear, if it is made of any. */
  readonly coefficients?: readonly Expression[];
  /** As Σ factor × part with the parameters in the factors alone, or else a parameter that stands in the way. */
  apartFromParameters(): { factor: Expression; part: UnsplitSource }[] | { entangled?: string };
  evaluate(bindings: Bindings): Float64Array;
  timeDerivative(): UnsplitSource;
}

/** A vector that varies with time and the parameters: Σ amplitude × column of `shapes`, plus what does not split. */
export interface Source {
  readonly amplitudes: readonly Expression[];
  readonly shapes: DenseMatrix;
  readonly unsplit?: UnsplitSource;
}

export function zeroSource(size: number): Source {
  return { amplitudes: [], shapes: denseMatrix(size, 0) };
}

export function isZeroSource(source: Source): boolean {
  return source.amplitudes.length === 0 && !source.unsplit;
}

export function timeDerivativeOf(source: Source): Source {
  return {
    amplitudes: source.amplitudes.map((amplitude) => derivative(amplitude, TIME)),
    shapes: source.shapes,
    unsplit: source.unsplit?.timeDerivative(),
  };
}

/** Evaluates functions of time for fixed parameters, and refuses a value that is not finite. The result is reused. */
export function signalsAt(signals: readonly Expression[], parameters: Bindings): (time: number) => Float64Array {
  const evaluator = compile(signals);
  const bindings: Record<string, number> = { ...parameters };
  const values = new Float64Array(signals.length);
  return (time) => {
    bindings[TIME] = time;
    const fault = evaluator.at(bindings, values).findIndex((value) => !Number.isFinite(value));
    if (fault >= 0) {
      throw new InputError(`${format(signals[fault])} is ${values[fault]} at t = ${time}`, {
        hint: "Look for a division by zero, or a root or logarithm of a negative number.",
      });
    }
    return values;
  };
}

/** A function that adds `scale` times the source at a time to `target`. */
export function sourceAdder(
  source: Source,
  parameters: Bindings,
): (time: number, target: Float64Array, scale?: number) => void {
  const amplitudesAt = signalsAt(source.amplitudes, parameters);
  const { rows, columns, values } = source.shapes;
  return (time, target, scale = 1) => {
    const amplitudes = amplitudesAt(time);
    for (let k = 0; k < columns; k++) {
      const factor = scale * amplitudes[k];
      for (let i = 0, entry = k * rows; i < rows; i++, entry++) target[i] += factor * values[entry];
    }
    if (!source.unsplit) return;
    const rest = source.unsplit.evaluate({ ...parameters, [TIME]: time });
    for (let i = 0; i < rows; i++) target[i] += scale * rest[i];
  };
}
