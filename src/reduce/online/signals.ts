import { derivative } from "../../expression/derivative.js";
import { checkSamples } from "../../expression/samples.js";
import { type Expression, replace, signal, substitute, symbol, TIME, ZERO } from "../../expression/tree.js";
import type { Parameter } from "../../model/parameters.js";
import { InputError, withPlace } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import type { GivenSignal, QueryOptions, Rewrite } from "./family.js";
import { hiddenNames, splitSignals } from "./signal-names.js";
import { readSignal } from "./signal-text.js";

function expressionOf(name: string, given: GivenSignal, parameters: readonly Parameter[]): Expression {
  if (typeof given === "string")
    return readSignal(given, name, [TIME, ...parameters.map((parameter) => parameter.name)]);
  const [times, values] = [Array.from(given?.times ?? []), Array.from(given?.values ?? [])];
  const samples = { name, times, values, outside: "hold" as const };
  checkSamples(samples);
  return signal(samples);
}

/** What puts the given signals in place of the model's own. */
export function signalRewrite(all: readonly Parameter[], given: NonNullable<QueryOptions["signals"]>): Rewrite {
  const { signals, parameters } = splitSignals(all);
  const replacements = new Map<string, Expression>();
  const lastJets = new Map<string, string>();
  for (const [name, source] of Object.entries(given)) {
    if (!signals.includes(name)) {
      const hint = signals.length > 0 ? suggest(name, signals) : `Name it when reducing: --signal ${name}.`;
      throw new InputError(`the model has no signal "${name}"`, { hint });
    }
    const { keep, origin, jets } = hiddenNames(name);
    replacements.set(keep, ZERO).set(origin, symbol(TIME));
    let jet = withPlace({ key: name }, () => expressionOf(name, source, parameters));
    for (const hidden of jets.slice(0, -1)) {
      replacements.set(hidden, jet);
      jet = derivative(jet, TIME);
    }
    lastJets.set(jets[jets.length - 1], name);
  }
  return (expression, isInitial) => {
    const replaced = replace(expression, (part) => (part.kind === "symbol" ? replacements.get(part.name) : undefined));
    const result = isInitial ? substitute(replaced, { [TIME]: 0 }) : replaced;
    // The last jet drops out wherever the others describe the signal fully.
    for (const [jet, name] of lastJets) {
      if (result.symbols.has(jet))
        throw new InputError(
          `the signal ${name} cannot be replaced, since the problem delays it or takes its third derivative`,
        );
    }
    return result;
  };
}
