import { InputError, type Place, withPlace } from "./errors.js";
import { suggest } from "./suggest.js";

/** An option of a scheme or a space. Registries declare them; the problem file's schema is derived from that. */
export type OptionSpec =
  /** The first choice is the default. */
  | { readonly kind: "choice"; readonly choices: readonly string[]; readonly description: string }
  | {
      readonly kind: "number" | "integer";
      readonly min?: number;
      readonly max?: number;
      readonly default?: number;
      readonly description: string;
    }
  /** A `grid` is its cells along each axis, one number for all axes, or the name of a mesh file. */
  | { readonly kind: "numbers" | "flag" | "grid"; readonly description: string };

export type OptionSpecs = Readonly<Record<string, OptionSpec>>;
export type OptionValue = string | number | boolean | readonly number[];

/** Checked against their specs, with the defaults filled in. */
export type OptionValues = Readonly<Record<string, OptionValue | undefined>>;

function checkOption(name: string, spec: OptionSpec, value: OptionValue): void {
  if (spec.kind === "choice" && !spec.choices.includes(String(value))) {
    throw new InputError(`"${value}" is no choice for ${name}`, { hint: suggest(String(value), spec.choices) });
  }
  if (spec.kind !== "number" && spec.kind !== "integer") return;
  const { min = Number.NEGATIVE_INFINITY, max = Number.POSITIVE_INFINITY } = spec;
  if (typeof value === "number" && value >= min && value <= max && (spec.kind === "number" || Number.isInteger(value)))
    return;
  const limits = [Number.isFinite(min) && `at least ${min}`, Number.isFinite(max) && `at most ${max}`].filter(Boolean);
  throw new InputError(
    `${name} must be ${[spec.kind === "integer" ? "a whole number" : "a number", ...limits].join(", ")}, but is ${value}`,
  );
}

/** The options that `specs` declares, checked and with their defaults. Others are left out. */
export function resolveOptions(
  specs: OptionSpecs,
  given: OptionValues,
  placeOf: (name: string) => Place = () => ({}),
): OptionValues {
  return Object.fromEntries(
    Object.entries(specs).map(([name, spec]) => {
      const value = given[name];
      if (value === undefined)
        return [name, spec.kind === "choice" ? spec.choices[0] : "default" in spec ? spec.default : undefined];
      withPlace(placeOf(name), () => checkOption(name, spec, value));
      return [name, value];
    }),
  );
}

/** A warning for each given option that its owner, such as "the scheme bdf2", does not have. */
export function unusedOptions(specs: OptionSpecs, given: OptionValues, owner: string): string[] {
  return Object.keys(given)
    .filter((name) => !Object.hasOwn(specs, name))
    .map((name) => `The option ${name} has no effect on ${owner}.`);
}
