import { complexMatrix, toComplex } from "../../linalg/dense/matrix.js";
import { leastSquares } from "../../linalg/dense/orthogonal.js";
import { column, type DenseMatrix, denseMatrix, fromColumns } from "../../linalg/matrix.js";
import type { Complex, Mode } from "./excited-modes.js";
import { convolvedDrive, convolvedMotion, type Drive, motion } from "./time-functions.js";

/**
 * A function from a mode's θ to its amplitudes d, complex, in Σₖ (λ Gₖ + Tₖ) dₖ = drive at the collocation times:
 * by least squares where there are more times than frequencies. A load's start vector was divided by λ + shift.
 */
function amplitudeFit(
  drive: Drive,
  frequencies: readonly number[],
  times: readonly number[],
  shift: number,
): (theta: Complex) => Float64Array {
  const tabulated = (timeFunction: typeof motion): number[][] =>
    frequencies.map((natural) => times.map((time) => timeFunction(drive, natural, time)));
  const [motions, convolved] = [tabulated(motion), tabulated(convolvedMotion)];
  const side = toComplex(fromColumns(times.length, [times.map((time) => convolvedDrive(drive, time))]));
  return ([real, imaginary]) => {
    // The equation is multiplied by θ, which keeps it finite for a mode without mass.
    const system = complexMatrix(times.length, frequencies.length);
    const lengths = frequencies.map((_, k) => {
      const entries = convolved[k].flatMap((g, i) => {
        const inertia = motions[k][i] - shift * g;
        return [g + real * inertia, imaginary * inertia];
      });
      const length = Math.hypot(...entries) || 1;
      system.values.set(
        entries.map((entry) => entry / length),
        k * entries.length,
      );
      return length;
    });
    const scaled = leastSquares(system, side).solution.values.map((entry, i) => entry / lengths[i >> 1]);
    if (drive.frequency !== undefined) return scaled;
    return scaled.map((entry, i) => real * entry + imaginary * (i % 2 === 0 ? -scaled[i + 1] : scaled[i - 1]));
  };
}

/** Adds the real part of an amplitude times a mode's part. The imaginary one cancels with the conjugate mode's. */
function addPart(target: Float64Array, { part }: Mode, real: number, imaginary: number): void {
  for (let i = 0; i < target.length; i++) target[i] += real * part[2 * i] - imaginary * part[2 * i + 1];
}

/**
 * The δₖ of Σₖ (Gₖ K + Tₖ M) δₖ = right side, a column each, in the coordinates of the modes' basis. The modes
 * uncouple the system, and leave one with a row for each time and a column for each frequency.
 */
export function fitFrequencies(
  drive: Drive,
  modes: readonly Mode[],
  frequencies: readonly number[],
  times: readonly number[],
  shift: number,
): DenseMatrix {
  const amplitudesOf = amplitudeFit(drive, frequencies, times, shift);
  const shapes = denseMatrix(modes.length, frequencies.length);
  for (const mode of modes) {
    const amplitudes = amplitudesOf(mode.theta);
    for (const k of frequencies.keys()) addPart(column(shapes, k), mode, amplitudes[2 * k], amplitudes[2 * k + 1]);
  }
  return shapes;
}

/** As `fitFrequencies`, with each mode fitted by a frequency of its own. A real mode leaves no residual. */
export function fitOwnFrequencies(
  drive: Drive,
  modes: readonly Mode[],
  frequencies: readonly number[],
  times: readonly number[],
  shift: number,
): DenseMatrix {
  const shapes = denseMatrix(modes.length, modes.length);
  for (const [k, mode] of modes.entries()) {
    const [real, imaginary] = amplitudeFit(drive, [frequencies[k]], times, shift)(mode.theta);
    addPart(column(shapes, k), mode, real, imaginary);
  }
  return shapes;
}
