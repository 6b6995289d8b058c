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
  | { readonly kind: "numbers" | "flag"; readonly description: string };

export type OptionSpecs = Readonly<Record<string, OptionSpec>>;
export type OptionValue = string | number | boolean | readonly number[];

/** Checked against their specs, with the defaults filled in. */
export type OptionValues = Readonly<Record<string, OptionValue | undefined>>;
