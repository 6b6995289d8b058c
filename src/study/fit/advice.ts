import { dot, largestMagnitude } from "../../linalg/vector.js";
import type { Fit, FittedOutput } from "./result.js";

/** Beyond this share of the residual, the reduced model's error may have moved the fit. */
const LARGE_ERROR = 0.25;

/** Relative to the measurements, errors below this are rounding. */
const ROUNDING = 1e-9;

const short = (value: number): number => Number(value.toPrecision(3));

/** Whether neighbours in time have residuals more alike than independent noise would give. */
function isSystematic({ times, measured, fitted }: FittedOutput): boolean {
  const order = [...times.keys()].sort((a, b) => times[a] - times[b]);
  const gaps = Float64Array.from(order, (row) => measured[row] - fitted[row]);
  return dot(gaps.subarray(1), gaps) > Math.max(0.5, 3.5 / Math.sqrt(gaps.length)) * dot(gaps, gaps);
}

function aboutOutput(output: FittedOutput, certified: boolean): string[] {
  const { name, bound, residual, noise, measured } = output;
  if (!(bound <= LARGE_ERROR * Math.max(residual, noise) + ROUNDING * largestMagnitude(measured))) {
    return [
      `The reduced model's error ${certified ? "bound" : "estimate"} for ${name}, ${short(bound)}, is not small beside the ` +
        `residual ${short(residual)}, and the standard errors do not cover it. Reduce with a smaller tolerance.`,
    ];
  }
  if (residual > noise * (1.5 + 3 / Math.sqrt(measured.length))) {
    return [
      `The residual of ${name}, ${short(residual)}, is well above its noise ${short(noise)}, so the standard errors are too small.`,
    ];
  }
  if (residual < noise / 100 || !isSystematic(output)) return [];
  return [
    `The residuals of ${name} follow a pattern in time, so the standard errors are too small. The model may lack ` +
      "something, or its mesh or steps may be too coarse.",
  ];
}

/** What limits the trust in a fit, as sentences. */
export function advice({ estimates, indistinguishable, outputs, certified }: Fit): string[] {
  return [
    ...indistinguishable.map((names) =>
      names.length > 1
        ? `The data cannot tell ${names.slice(0, -1).join(", ")} and ${names.at(-1)} apart. Hold one fixed, or measure another output.`
        : `The data do not determine ${names[0]}. Hold it fixed, or measure an output that depends on it.`,
    ),
    ...estimates
      .filter(({ edge }) => edge)
      .map(
        ({ name, edge, value }) =>
          `${name} ends at the ${edge} edge of its range, ${value}, where its standard error means little. ` +
          "The best value may lie beyond: reduce over a wider range.",
      ),
    ...outputs.flatMap((output) => aboutOutput(output, certified)),
  ];
}
