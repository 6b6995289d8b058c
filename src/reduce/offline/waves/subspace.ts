import type { Bindings } from "../../../expression/compile.js";
import { columnRange, copyMatrix } from "../../../linalg/dense/matrix.js";
import { product } from "../../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, type SparseMatrix } from "../../../linalg/matrix.js";
import { dot } from "../../../linalg/vector.js";
import { startingMotion } from "../../../time/collocation.js";
import { schemeNamed } from "../../../time/schemes.js";
import { addScaled, System } from "../../../time/system.js";
import { ROUNDING } from "../../online/data.js";
import { cut } from "../../online/trajectory.js";
import type { WaveData } from "../../online/waves/data.js";
import { leadingWaves } from "../../online/waves/operators.js";
import { SETTLING } from "../../online/waves/rule.js";
import { inner, OrthonormalSet, sideBySide, times } from "../../orthonormal-set.js";
import { ResidualParts, triangular } from "../residual.js";
import { FieldBasis } from "../snapshots.js";
import type { FullWaves } from "./full-order.js";
import type { WaveNorms } from "./norms.js";

export type WaveSystem = Pick<WaveData, "galerkin" | "certificate">;

const SNAPSHOTS_AT_ONCE = 32;
const DIRECT = { method: "direct" } as const;
/** The bound magnifies the residuals of a start, so its accelerations count as if they lasted ten steps. */
export const START_WEIGHT = 100;

export function systemAt({ model, rule, inputs }: FullWaves, parameters: Bindings): System {
  const system = new System(model, { times: rule.times, options: inputs.scheme.options, parameters, solver: DIRECT });
  system.moveTo(0);
  return system;
}

/** The accelerations that the full model solves for before its first step. */
export function startingAccelerations(full: FullWaves, { constants }: WaveNorms, parameters: Bindings): Float64Array[] {
  const { rule, orders } = full;
  if (rule.name === "three-level") return [];
  const system = systemAt(full, parameters);
  const { size } = system;
  const settle = (from: readonly Float64Array[], short: number): Float64Array[] => {
    const [u, v] = from.map((part) => part.slice(0, size));
    return [1, 2, 3].map((k) => {
      const a = new Float64Array(size);
      addScaled(u, short, v);
      system.addForce(k * short, a);
      system.apply(0, u, a, -1);
      system.apply(1, v, a, -1);
      system.solve([short * short, short, 1], a);
      addScaled(v, short, a);
      addScaled(u, short * short, a);
      return a;
    });
  };
  try {
    const { values, velocity, acceleration } = startingMotion(system);
    return [
      acceleration.slice(0, size),
      ...(constants.settles ? settle([system.initial(0), system.initial(1)], rule.instants[SETTLING.singular]) : []),
      ...(rule.mayFleet && orders.includes(1) ? settle([values, velocity], rule.instants[SETTLING.fleeting]) : []),
    ];
  } finally {
    system.dispose();
  }
}

/** Modes that are orthonormal in X. The first `pinned` span the initial data. */
export class WaveSubspace {
  readonly basis: FieldBasis;
  readonly pinned: number;
  /** Combinations of whole snapshots, which keep a constraint between the fields. */
  readonly joint: OrthonormalSet;
  readonly parts: ResidualParts;

  constructor(
    readonly full: FullWaves,
    readonly norms: WaveNorms,
  ) {
    const newSet = (): OrthonormalSet => new OrthonormalSet(full.model.size, norms.energy.matrix);
    this.basis = new FieldBasis(newSet(), full.fields);
    this.basis.append(full.initial);
    this.pinned = this.basis.set.count;
    this.joint = full.fields.includes(1) ? newSet() : this.basis.set;
    this.parts = new ResidualParts(full, norms.energy);
  }

  /** Spans a full run to within a fraction of its size. The snapshots pass in blocks. */
  async absorbRun(parameters: Bindings, fraction: number, most: number, pause: () => Promise<void>): Promise<void> {
    const { joint, basis } = this;
    const { model, rule, inputs } = this.full;
    const run = { times: rule.times, options: inputs.scheme.options, parameters, solver: DIRECT };
    const block = denseMatrix(model.size, SNAPSHOTS_AT_ONCE);
    let [filled, square] = [0, 0];
    const absorb = (isMeasured: boolean): void => {
      const some = columnRange(block, 0, filled);
      const count = joint.count;
      if (isMeasured || square === 0) square = Math.max(square, ...joint.squares(some));
      if (basis.set.count < most) joint.append(some, new Float64Array(filled).fill(fraction * Math.sqrt(square)));
      if (joint !== basis.set && joint.count > count) basis.append(joint.members(count));
      while (basis.fields.length < basis.set.count) basis.fields.push(0);
      filled = 0;
    };
    for (const { values } of schemeNamed(rule.name).states(model, run)) {
      column(block, filled++).set(values.subarray(0, model.size));
      if (filled === block.columns) absorb(true);
      await pause();
    }
    if (filled > 0) absorb(true);
    for (const a of startingAccelerations(this.full, this.norms, parameters))
      addScaled(column(block, filled++).fill(0), START_WEIGHT * rule.step ** 2, a);
    absorb(false);
  }

  private initialErrors(modes: DenseMatrix, coefficients: DenseMatrix): DenseMatrix {
    const { initial, model } = this.full;
    const { energy, sizes } = this.norms;
    const { matrices } = this.parts;
    const table = denseMatrix(matrices.length + 1, initial.columns);
    if (initial.columns === 0) return table;
    const errors = product(modes, coefficients, { into: copyMatrix(initial), scale: -1, keep: 1 });
    for (const doubt of this.full.doubts?.initial ?? []) column(errors, doubt.column).set(doubt.shape);
    for (const [q, floors] of this.parts.floors(initial).entries()) {
      const images = times(matrices[q], errors);
      energy.solver.halfSolve(images.values);
      for (let k = 0; k < initial.columns; k++)
        column(table, k)[q] = Math.sqrt(dot(column(images, k), column(images, k))) + floors.values[k];
    }
    const floors = new OrthonormalSet(model.size, sizes).squares({ ...initial, values: initial.values.map(Math.abs) });
    for (const [k, square] of this.joint.squares(errors).entries())
      column(table, k)[matrices.length] = Math.sqrt(Math.abs(square)) + ROUNDING * Math.sqrt(floors[k]);
    return table;
  }

  /** The model on all members of the basis. */
  system(): WaveSystem {
    return this.project(this.basis.set.members(), this.basis.fields, this.norms.energy.matrix);
  }

  /** The model on any modes that are orthonormal in `gram`, or without it in the Euclidean product. */
  galerkinOn(modes: DenseMatrix, fields: readonly number[], gram?: SparseMatrix): WaveSystem["galerkin"] {
    const { full, parts } = this;
    const terms = parts.matrices.map((matrix, q) =>
      sideBySide([inner(modes, times(matrix, modes)), inner(modes, parts.couplings[q])]),
    );
    return {
      height: modes.columns,
      width: modes.columns + full.boundary.columns,
      orders: full.orders,
      terms,
      loads: inner(modes, full.loads),
      initial: inner(modes, gram ? times(gram, full.initial) : full.initial),
      fields: Int32Array.from(fields),
    };
  }

  /** The same with its certificate. */
  project(modes: DenseMatrix, fields: readonly number[], gram?: SparseMatrix): WaveSystem {
    const galerkin = this.galerkinOn(modes, fields, gram);
    const { residual, noise } = this.parts.exact(modes);
    const initialErrors = this.initialErrors(modes, galerkin.initial);
    return {
      galerkin,
      certificate: { constants: this.norms.constants, residual, noise: sideBySide(noise).values, initialErrors },
    };
  }
}

/** The model on its first modes, for choosing their count: the errors of the initial data are left as they were. */
export function leadingSystem({ galerkin, certificate }: WaveSystem, count: number): WaveSystem {
  const { height, width, terms } = galerkin;
  const { residual, noise } = certificate;
  const kept = residual.terms.map((term) => cut(term, term.rows, count, height));
  const padded = (part: DenseMatrix): DenseMatrix => sideBySide([part], residual.height);
  const fewer = { ...residual, width: width - height + count, terms: kept.map(padded), loads: padded(residual.loads) };
  return {
    galerkin: leadingWaves(galerkin, count),
    certificate: {
      ...certificate,
      residual: triangular(fewer),
      noise: noise.filter((_, k) => k >= terms.length * width || k % width < count || k % width >= height),
    },
  };
}
