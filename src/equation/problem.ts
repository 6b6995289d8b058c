import type { Expression } from "../expression/tree.js";
import type { Mesh } from "../geometry/mesh.js";
import type { SolverOptions } from "../linalg/algebra.js";
import type { Parameter } from "../model/parameters.js";
import type { Place } from "../support/errors.js";
import type { OptionValues } from "../support/options.js";
import type { Arrays } from "./arrays.js";
import type { Atoms } from "./atoms.js";
import type { Condition } from "./conditions.js";
import type { Unknown } from "./scope.js";
import type { WeakEquation } from "./weak-form.js";

export interface OutputDefinition {
  readonly name: string;
  /** Expressions in atoms, the parameters and time. */
  readonly entries: readonly Expression[];
  readonly isList: boolean;
}

/** A function of the solution to draw. A tensor has the nine entries of its rows. */
export interface FieldDefinition {
  readonly name: string;
  readonly components: readonly Expression[];
}

export interface SpaceSettings {
  readonly method: string;
  readonly options: OptionValues;
  readonly initial?: "interpolate" | "l2" | "ritz" | "sobolev";
}

export interface TimeSettings {
  /** Ascending, from 0. */
  readonly times: Float64Array;
  /** With a tolerance the run picks its own steps, and `times` only spans it. */
  readonly tolerance?: number;
  /** The times to report at, from 0, where they are not the steps. */
  readonly points?: Float64Array;
  /** For the scheme fourier. In the two parts, the symbol of time stands for the angular frequency. */
  readonly transforms?: readonly Readonly<Record<"signal" | "real" | "imaginary", Expression>>[];
  /** Absent where the choice is left to us. */
  readonly scheme?: string;
  /** The options as given, checked but without defaults, since those depend on the scheme. */
  readonly options: OptionValues;
}

export interface ReduceSettings {
  readonly tolerance?: number;
  readonly method?: "greedy" | "pod" | "two-level";
  readonly samples?: number;
  readonly sampling?: "grid" | "random" | "latin-hypercube" | "k-means";
  readonly deim?:
    | boolean
    | number
    | { readonly modes?: number; readonly selection?: "qr" | "greedy"; readonly oversampling?: number };
  readonly modes?: number;
  readonly signals?: readonly string[];
  readonly product?: "energy" | "l2" | "euclidean";
  readonly weights?: "uniform" | "trapezoid";
  readonly center?: boolean;
  readonly rank?: number | "bound" | "sum" | "squares" | "tail";
  readonly cutoff?: number;
  readonly window?: readonly [number, number];
  readonly stride?: number;
  readonly separate?: boolean;
}

/** Plain data from which a problem can be made again, in another thread or process. */
export interface Recipe {
  readonly definition: Readonly<Record<string, unknown>>;
  readonly folder: string;
  /** The data files as they were read, by their absolute paths. */
  readonly contents: ReadonlyMap<string, Uint8Array>;
}

/** A checked problem, ready to solve or reduce. */
export interface Problem {
  readonly title: string;
  readonly parameters: readonly Parameter[];
  readonly warnings: readonly string[];
  /** The files that it was read from. */
  readonly files: readonly string[];
  /** Whether the unknowns are fields on a mesh, and not plain vectors or scalars. */
  readonly hasFields: boolean;

  /** @internal Present with a domain. */
  readonly mesh?: Mesh;
  /** @internal Present without one. */
  readonly arrays?: Arrays;
  /** @internal */
  readonly unknowns: readonly Unknown[];
  /** @internal */
  readonly atoms: Atoms;
  /** @internal One for each field. */
  readonly equations: readonly WeakEquation[];
  /** @internal The highest time derivative in the equations, even with a coefficient of zero. */
  readonly writtenTimeOrder: number;
  /** @internal Where values meet, the later one holds. */
  readonly conditions: readonly Condition[];
  /** @internal By the order of the time derivative, then by field. */
  readonly initial: readonly (readonly Expression[])[];
  /** @internal The components of the exact solution, by unknown. */
  readonly exact: ReadonlyMap<string, readonly Expression[]>;
  /** @internal */
  readonly outputs: readonly OutputDefinition[];
  /** @internal */
  readonly fields?: readonly FieldDefinition[];
  /** @internal */
  readonly space: SpaceSettings;
  /** @internal Absent for a steady problem. */
  readonly time?: TimeSettings;
  /** @internal */
  readonly solver: Pick<SolverOptions, "method" | "tolerance">;
  /** @internal */
  readonly reduce: ReduceSettings;
  /** @internal With the defaults filled in, as are the next two. */
  readonly nonlinear: OptionValues;
  /** @internal Present if it was asked for. */
  readonly accelerate?: OptionValues;
  /** @internal */
  readonly inverse: OptionValues;
  /** @internal */
  readonly recipe: Recipe;
  /** @internal The problem with other values for some keys, named as in `LoadOptions.set`. */
  revised(set: Readonly<Record<string, unknown>>): Problem;
  /** @internal The same for problems with the same discrete model, however they were written. */
  readonly fingerprint: string;
  /** @internal Where a key of the problem stands. */
  placeOf(...path: (string | number)[]): Place;
}
