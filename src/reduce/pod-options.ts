import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";

export const PRODUCTS = ["energy", "l2", "euclidean"] as const;
export const TIME_WEIGHTS = ["uniform", "trapezoid"] as const;
export const RANK_RULES = ["bound", "sum", "squares", "tail"] as const;

/** Any of these makes the basis the POD of the chosen snapshots, and nothing else. */
export interface SnapshotOptions {
  /** The inner product of the POD. Default: `energy`, that of the bound. */
  product?: (typeof PRODUCTS)[number];
  /** The weight of each snapshot in time. Default: `uniform`. */
  weights?: (typeof TIME_WEIGHTS)[number];
  /** True takes the mean of the snapshots as the first mode, and the POD of what it leaves. */
  center?: boolean;
  /** How many POD modes answer a query, or the rule for that. Default: `bound`, as few as the tolerance allows. */
  rank?: number | (typeof RANK_RULES)[number];
  /** What a rule may leave of the singular values: a share of their `sum` or their `squares`, or a `tail` so long. */
  cutoff?: number;
  /** The first and the last time of the snapshots. The full model stops at the last. */
  window?: readonly [number, number];
  /** The number of steps from one snapshot to the next. */
  stride?: number;
  /** True gives each unknown a space of its own. The fields of a mixed method always have theirs. */
  separate?: boolean;
}

const KEYS = ["product", "weights", "center", "rank", "cutoff", "window", "stride", "separate"] as const;

/** The names of those that are given. */
export const snapshotKeys = (options: SnapshotOptions): string[] => KEYS.filter((key) => options[key] !== undefined);

export function checkChoice(name: string, value: string | undefined, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value)) return;
  throw new InputError(`there is no ${name} "${value}"`, { hint: suggest(String(value), choices) });
}

export function checkCount(name: string, value: number | undefined, most = Number.MAX_SAFE_INTEGER): void {
  if (value === undefined || (Number.isInteger(value) && value >= 1 && value <= most)) return;
  const limit = most < Number.MAX_SAFE_INTEGER ? `from 1 to ${most}` : "of at least 1";
  throw new InputError(`${name} must be a whole number ${limit}, not ${value}`);
}

export function checkSnapshotOptions(options: SnapshotOptions): void {
  const { product, weights, rank = "bound", cutoff, window, stride } = options;
  checkChoice("product", product, PRODUCTS);
  checkChoice("rule of weights", weights, TIME_WEIGHTS);
  if (typeof rank === "number") checkCount("rank", rank);
  else checkChoice("rule of rank", rank, RANK_RULES);
  checkCount("stride", stride);
  for (const key of ["center", "separate"] as const) {
    if (options[key] !== undefined && typeof options[key] !== "boolean")
      throw new InputError(`${key} must be true or false, not ${options[key]}`);
  }
  if (cutoff !== undefined && (typeof rank === "number" || rank === "bound"))
    throw new InputError("a cutoff needs a rule to apply it", { hint: "Set rank to sum, squares or tail." });
  if (cutoff !== undefined && !(Number.isFinite(cutoff) && cutoff > 0 && (rank === "tail" || cutoff < 1)))
    throw new InputError(`the cutoff must be a positive number${rank === "tail" ? "" : " below 1"}, not ${cutoff}`);
  if (window === undefined) return;
  if (!(Array.isArray(window) && window.length === 2 && window.every(Number.isFinite) && window[0] <= window[1]))
    throw new InputError(`the window must be a first and a last time, such as [0, 1], not ${JSON.stringify(window)}`);
}
