import { digits } from "../../support/wording.js";

/** Ticks in one notation. */
export function tickLabels(ticks: readonly number[]): string[] {
  const size = Math.max(...ticks.map(Math.abs));
  const isPlain = size >= 1e-3 && size < 1e6;
  return ticks.map((tick) =>
    (isPlain || tick === 0 ? String(tick) : tick.toExponential().replace("e+", "e")).replace(/^-/, "−"),
  );
}

export const shortNumber = (value: number, count = 4): string => digits(value, count).replace(/^-/, "−");
