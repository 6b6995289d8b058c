import type { Parameter } from "../../model/parameters.js";

/**
 * A signal that queries may replace is written as keep · given + Σ jet[k] · (t − origin)ᵏ / k!, with hidden parameters
 * that leave it as given. Time derivatives of that pick out the jets, so that a query can put those of another signal
 * in their place.
 */
export function hiddenNames(signal: string): { keep: string; origin: string; jets: string[] } {
  return { keep: `${signal}__keep`, origin: `${signal}__origin`, jets: [0, 1, 2, 3].map((k) => `${signal}__jet${k}`) };
}

/** The signals of a model, and its parameters without the hidden ones. */
export function splitSignals(all: readonly Parameter[]): { signals: string[]; parameters: Parameter[] } {
  const signals = all.flatMap(({ name }) => /^(.+)__keep$/.exec(name)?.[1] ?? []);
  const hidden = signals.flatMap((signal) => Object.values(hiddenNames(signal)).flat());
  return { signals, parameters: all.filter(({ name }) => !hidden.includes(name)) };
}
