import type { Bindings } from "../expression/compile.js";
import type { Expression } from "../expression/tree.js";
import type { Facets, Mesh } from "../geometry/mesh.js";
import type { DenseMatrix, Matrix } from "../linalg/matrix.js";
import type { OptionSpecs, OptionValues } from "../support/options.js";
import type { Discretization } from "./discretization.js";
import type { Setting } from "./discretize/setting.js";
import type { Stations } from "./stations.js";

/**
 * What is taken of a function: 0 for its value, and 1, 2 or 3 for its derivative along x, y or z. A space with the
 * feature `bilap` also meets `BILAPLACIAN`, as a trial slot against the value of the test function.
 */
export type Slot = number;
export const VALUE: Slot = 0;

/** Where to integrate: over facets, over some cells, or, with neither given, over the whole domain. */
export interface Support {
  readonly facets?: Facets;
  readonly cells?: Int32Array;
}

/** ∫ Σ coefficient · (trial slot of u) · (test slot of v). */
export interface BilinearIntegral extends Support {
  readonly entries: readonly { readonly test: Slot; readonly trial: Slot; readonly coefficient: Expression }[];
}

/** ∫ Σ coefficient · (slot of v). */
export interface LinearIntegral extends Support {
  readonly entries: readonly { readonly slot: Slot; readonly coefficient: Expression }[];
}

/** A function of the space that stands behind a symbol in an integrand. */
export interface FieldSymbol {
  readonly symbol: string;
  readonly slot: Slot;
  readonly dofs: Float64Array;
}

/** What a node takes of the values that the cells round it give it, where those differ. */
export type Merge = "mean" | "max" | "min";

export interface SparseRow {
  readonly dofs: Int32Array;
  readonly weights: Float64Array;
}

/**
 * A discrete space of scalar functions. Vector fields and systems take a copy for each component.
 *
 * Coefficients may use the spatial symbols (coordinates, regions and, on facets, the normal), which the space supplies,
 * and others, which `bindings` supplies. One that is not finite somewhere raises an `InputError` that names the point.
 */
export interface Space {
  readonly mesh: Mesh;
  readonly size: number;
  /** Where each degree of freedom lies, a column each. */
  readonly positions: DenseMatrix;
  /** What the user should know about this space on this mesh, as sentences. */
  readonly warnings: readonly string[];

  /** True where degrees of freedom are not values at nodes, so that initial data are projected by default. */
  readonly isModal?: boolean;
  /** True where no equation belongs to a prescribed degree of freedom, so that there is no reaction to measure. */
  readonly lacksReactions?: boolean;
  /** True where the load of a unit force at a point is the `pointRow` of the value there. */
  readonly takesPointLoads?: boolean;

  /** The equations' rows: the sum of the integrals, with a row for each test function. */
  operator(integrals: readonly BilinearIntegral[], bindings?: Bindings): Matrix;
  load(integrals: readonly LinearIntegral[], bindings?: Bindings): Float64Array;

  /**
   * For a space that takes nonlinear terms: the points at which its equations take integrands against these test
   * slots. No set of them crosses the border of any of the regions.
   */
  stations?(support: Support, tests: readonly Slot[], regions: readonly string[]): Stations[];

  /** As `operator` and `load`, with v among the space's own functions: inner products, and functionals of a solution. */
  product(integrals: readonly BilinearIntegral[], bindings?: Bindings): Matrix;
  functional(integrals: readonly LinearIntegral[], bindings?: Bindings): Float64Array;

  /** The ascending degrees of freedom that do not vanish on the support. */
  dofsOn(support: Support): Int32Array;
  /** The degrees of freedom that represent a function: all of them, or `dofsOn({ facets })` to represent it there. */
  interpolate(expression: Expression, bindings?: Bindings, facets?: Facets): Float64Array;
  /** The row that gives a function's value or derivative at a point. */
  pointRow(point: readonly number[], slot: Slot): SparseRow;
  /** Integrals of any expressions in the fields, by degree + 2 Gauss points a direction or a grid's trapezoids. */
  integrate(
    integrands: readonly Expression[],
    fields: readonly FieldSymbol[],
    bindings?: Bindings,
    support?: Support,
  ): Float64Array;

  /** The nodes over which maxima are taken: all, or those on a support. `rows` gives a function's values there. */
  nodes(support?: Support): {
    readonly rows: Matrix;
    tabulate(expression: Expression, bindings?: Bindings, fields?: readonly FieldSymbol[], merge?: Merge): Float64Array;
  };
  /** A mesh to draw on, and the matrix that gives a function's values at its points. */
  picture(): { readonly mesh: Mesh; readonly rows: Matrix };
  /** An expression in the fields at the points of the picture. */
  draw?(expression: Expression, bindings: Bindings, fields: readonly FieldSymbol[]): Float64Array;
}

/** A linear integral as a bilinear one whose trial function is 1. */
export function paired(integral: LinearIntegral): BilinearIntegral {
  const entries = integral.entries.map(({ slot, coefficient }) => ({ test: slot, trial: VALUE, coefficient }));
  return { ...integral, entries };
}

/** What a problem may ask for that only some spaces have. */
export type Feature = "bilap" | "periodic" | "riesz" | "nonlocal";

/** The edges of a beam or plate. Each also has a value condition of zero. */
export interface SupportedEdges {
  readonly clamped: Facets;
  readonly simplySupported: Facets;
}

/** A member of the registry behind `space.method`. */
export interface SpaceMethod {
  readonly name: string;
  readonly options: OptionSpecs;
  /** Why the method cannot take the mesh with these options, if it cannot. */
  objection(mesh: Mesh, options: OptionValues): string | undefined;
  readonly features?: readonly Feature[];
  /** For a method that refines by its degree: the cells along each axis of a grid that gives none. */
  readonly defaultCells?: number;
  /** `edges` is given for an equation with `bilap`, and `use` where the problem has times. */
  build(
    mesh: Mesh,
    options: OptionValues,
    edges?: SupportedEdges,
    use?: { readonly scheme?: string; readonly options: OptionValues },
  ): Space;
  /** For a method that does more than copy its space for each field: its own way from there to a model. */
  discretize?(setting: Setting): Discretization;
}
