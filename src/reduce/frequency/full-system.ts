import { constant, type Expression, multiply, ONE, TIME } from "../../expression/tree.js";
import { column, type DenseMatrix, denseMatrix, fromColumns, type SparseMatrix } from "../../linalg/matrix.js";
import { embed } from "../../linalg/sparse/build.js";
import { combineSparse } from "../../linalg/sparse/combine.js";
import { definitenessTest } from "../../linalg/sparse/definiteness.js";
import { type Model, stateSize, type Term } from "../../model/model.js";
import { type Source, zeroSource } from "../../model/source.js";
import { IDENTITY } from "../../model/time-operator.js";
import type { Discretization } from "../../space/discretization.js";
import { InputError } from "../../support/errors.js";
import { complex, partsOf } from "../../time/transform/complex.js";
import { compressedPulses, joinPulses, type Pulses } from "../../time/transform/pulses.js";
import { DirectResolvent } from "../../time/transform/resolvent.js";
import { groupsOf } from "../../time/transform/system.js";
import {
  type FullParts,
  type FullTerm,
  fullOrder,
  fullParts,
  refuseUnsplit,
  split,
  stateBasis,
} from "../offline/full-order.js";
import { InnerProduct, ratioOf } from "../offline/inner-product.js";
import { gramRoot } from "../offline/projection.js";
import { ResidualParts } from "../offline/residual.js";
import { Norms } from "../offline/stability.js";
import { ROUNDING } from "../online/data.js";
import { inner, sideBySide, times } from "../orthonormal-set.js";
import type { Inputs, Projected, Stability } from "./data.js";
import { scaleOf } from "./nodes.js";
import type { Setting } from "./setting.js";

/** The model in the form that is projected, with the transforms of the loads that do not split. */
export interface Separated {
  readonly inputs: Inputs;
  readonly parts: FullParts;
  readonly spectra: Pulses;
}

function unsplittable(what: string, { unsplit }: Source): InputError {
  return new InputError(
    `${what} ${unsplit?.description} cannot be reduced under this scheme, since it does not split`,
    {
      hint: "Write it as a sum of products, each of a function of the parameters and time and a function of the position.",
    },
  );
}

function separatedLoad(load: Source, run: Pick<Inputs, "scheme" | "times">) {
  const parts = load.unsplit?.apartFromParameters() ?? [];
  if (!Array.isArray(parts) || parts.some(({ factor }) => run.scheme === "contour" || factor.symbols.has(TIME)))
    throw unsplittable("the source", load);
  const rest = parts.map(({ factor, part }) => ({ factor, ...compressedPulses(part, {}, scaleOf(run)) }));
  return {
    factors: rest.flatMap(({ factor, shapes }): Expression[] => Array(shapes.columns).fill(factor)),
    shapes: sideBySide([load.shapes, ...rest.map(({ shapes }) => shapes)]),
    spectra: joinPulses(rest.map(({ pulses }) => pulses)),
  };
}

/** Refuses what cannot be reduced. */
export function separate(
  { model, l2Product }: Discretization,
  run: Pick<Inputs, "scheme" | "times" | "transforms">,
): Separated {
  refuseUnsplit(model);
  if (model.prescribed.unsplit) throw unsplittable("the boundary value", model.prescribed);
  const terms = [...model.terms, ...(model.memoryTerms ?? [])];
  const { factors, shapes, spectra } = separatedLoad(model.load, run);
  const starts = run.scheme === "contour" ? model.initial : [];
  const initial = starts.map((source) => split(source, Float64Array.of(0), "the initial value"));
  return {
    spectra,
    inputs: {
      ...run,
      terms: terms.map(({ time, weight }) => ({ time, weight })),
      load: [...model.load.amplitudes, ...factors],
      spectra: { count: factors.length, at: spectra.at },
      prescribed: model.prescribed.amplitudes,
      initial: initial.flatMap(({ signals: { amplitudes, table } }, order) =>
        amplitudes.map((amplitude, k) => ({
          order,
          amplitude: multiply(amplitude, constant(table.values[k - amplitudes.length + table.columns] ?? 1)),
        })),
      ),
    },
    parts: {
      ...fullParts(model, terms, l2Product()),
      // Each term has a factor of its own at each node, so none is told from another by its order.
      orders: new Int32Array(terms.length),
      loads: shapes,
      boundary: model.prescribed.shapes,
      initial: sideBySide(
        initial.map((start) => start.shapes),
        model.size,
      ),
    },
  };
}

/** A number w with |vᴴ W v| ≤ w ‖v‖² in X for the skew part W, from the real form of the Hermitian matrix i W. */
function skewNorm({ matrix, transpose }: FullTerm, energy: SparseMatrix): number {
  if (!transpose) return 0;
  const size = matrix.rows;
  const block = (weight: number, part: SparseMatrix, row: number, column: number) => ({
    weight,
    matrix: embed(part, 2 * size, 2 * size, row * size, column * size),
  });
  const skew = [block(0.5, matrix, 0, 1), block(-0.5, transpose, 0, 1)];
  const mirrored = [block(0.5, transpose, 1, 0), block(-0.5, matrix, 1, 0)];
  const test = definitenessTest({});
  const product = new InnerProduct(combineSparse([block(1, energy, 0, 0), block(1, energy, 1, 1)]), test);
  try {
    return product.upperBound(combineSparse([...skew, ...mirrored]), { slack: 0.02 });
  } finally {
    product.dispose();
    test.dispose();
  }
}

/** The full model with the inner product X and the constants of the bound. It holds factorisations until it is disposed of. */
export class FullSystem {
  readonly norms: Norms;
  readonly stability: Stability;
  private readonly residuals: ResidualParts;

  /** X is the symmetric part of the operator at z = 1 / end, for parameters in the middle of the `samples`. */
  constructor(
    readonly parts: FullParts,
    samples: readonly Setting[],
  ) {
    const { model, terms, stateProduct } = parts;
    // Terms that share a matrix can make up for each other, as damping does for inertia.
    const distinct: FullTerm[] = [];
    const [pieces, ratios] = [new Int32Array(terms.length), new Float64Array(terms.length).fill(1)];
    for (const [q, term] of terms.entries()) {
      const known = distinct.findIndex(({ matrix }) => Number.isFinite(ratioOf(term.matrix, matrix)));
      pieces[q] = known < 0 ? distinct.push(term) - 1 : known;
      if (known >= 0) ratios[q] = ratioOf(term.matrix, distinct[known].matrix);
    }
    const weights = samples.map(({ inputs, groups, weights }) => {
      const sums = new Float64Array(distinct.length);
      for (const { symbol, members } of groups)
        for (const q of members) sums[pieces[q]] += ratios[q] * weights[q] * symbol.at(complex(1 / scaleOf(inputs))).re;
      return sums;
    });
    const steady: Model = {
      ...model,
      terms: distinct.map(({ matrix, coupling }): Term => ({ matrix, coupling, time: IDENTITY, weight: ONE })),
      load: zeroSource(model.size),
      prescribed: zeroSource(stateSize(model) - model.size),
    };
    this.norms = new Norms(
      fullOrder(steady, stateProduct, Float64Array.of(0), { name: "steady", options: {} }),
      weights,
    );
    try {
      const { energy, stability } = this.norms;
      this.stability = {
        pieces,
        ratios,
        ranges: stability.stiffness,
        skews: Float64Array.from(distinct, (term) => skewNorm(term, energy.matrix)),
        embedding: Math.sqrt(energy.upperBound(parts.product, { slack: 0.01 })),
        doubt: ROUNDING * energy.diagonalBound,
        isProved: stability.isProved,
      };
      this.residuals = new ResidualParts(parts, energy);
    } catch (error) {
      this.norms.dispose();
      throw error;
    }
  }

  /** The whole states that the entries of a reduced state stand for. */
  states(modes: DenseMatrix): DenseMatrix {
    return stateBasis(this.parts, sideBySide([modes, this.parts.initial]));
  }

  project(modes: DenseMatrix): Projected {
    const { orders, loads, initial, stateProduct } = this.parts;
    const { matrices, couplings } = this.residuals;
    const free = sideBySide([modes, initial]);
    const { residual, noise } = this.residuals.exact(free);
    const states = this.states(modes);
    const terms = matrices.map((matrix, q) => inner(modes, sideBySide([times(matrix, free), couplings[q]])));
    return {
      galerkin: { height: modes.columns, width: states.columns, orders, terms, loads: inner(modes, loads) },
      residual,
      noise: sideBySide(noise).values,
      normRoot: gramRoot(inner(states, times(stateProduct, states))),
      stability: this.stability,
    };
  }

  /** The full solutions at some nodes of a block, a real and an imaginary column for each. */
  solve({ values, weights, groups, blocks, sides }: Setting, block: number, nodes: readonly number[]): DenseMatrix {
    const { model, initial } = this.parts;
    const { loads, groups: data } = sides[block];
    const width = data[0].known.rows;
    const columns = nodes.flatMap((k) => [2 * k, 2 * k + 1]);
    const factors = denseMatrix(weights.length * width + loads.rows, columns.length);
    for (const [j, k] of columns.entries()) {
      const target = column(factors, j);
      target.set(column(loads, k), weights.length * width);
      for (const [g, { members }] of groups.entries())
        for (const q of members)
          for (const [i, value] of column(data[g].known, k).entries()) target[q * width + i] = -weights[q] * value;
    }
    const right = this.residuals.combine(initial, factors);
    const interleaved = new Float64Array(right.values.length);
    for (let j = 0; j < columns.length; j++) {
      const part = column(right, j);
      for (let i = 0, at = (j - (j % 2)) * model.size + (j % 2); i < model.size; i++, at += 2)
        interleaved[at] = part[i];
    }
    const system = { size: model.size, groups: groupsOf(model, values), columns: [] };
    const resolvent = new DirectResolvent(system, { expectedSolves: 1000, positions: model.positions });
    const shifts = nodes.map((k) => ({ z: blocks[block].nodes[k].z, amplitudes: [] }));
    return fromColumns(model.size, resolvent.solve(shifts, interleaved).flatMap(partsOf));
  }
}
