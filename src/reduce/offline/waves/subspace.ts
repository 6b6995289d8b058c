import type { Bindings } from "../../../expression/compile.js";
import { columnRange, copyMatrix } from "../../../linalg/dense/matrix.js";
import { product } from "../../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix } from "../../../linalg/matrix.js";
import { dot } from "../../../linalg/vector.js";
import { startingMotion } from "../../../time/collocation.js";
import { schemeNamed } from "../../../time/schemes.js";
import { addScaled, System } from "../../../time/system.js";
import { ROUNDING } from "../../online/data.js";
import type { WaveData } from "../../online/waves/data.js";
import { SETTLING } from "../../online/waves/rule.js";
import { inner, OrthonormalSet, sideBySide, times } from "../../orthonormal-set.js";
import { ResidualParts } from "../residual.js";
import type { FullWaves } from "./full-order.js";
import type { WaveNorms } from "./norms.js";

export type WaveSystem = Pick<WaveData, "galerkin" | "certificate">;

const SNAPSHOTS_AT_ONCE = 32;
const INDEPENDENT = 1e-13;
/** The bound magnifies the residuals of a start, so its accelerations count as if they lasted ten steps. */
export const START_WEIGHT = 100;

/** An orthonormal basis whose members each lie in one field. */
export class FieldBasis {
  readonly fields: number[] = [];

  constructor(
    readonly set: OrthonormalSet,
    private readonly fieldOf: Int32Array,
  ) {}

  /** Takes in each field of the vectors on its own: joint modes would give a mixed model no stable projection. */
  append(vectors: DenseMatrix): void {
    const { set, fieldOf } = this;
    for (const field of fieldOf.includes(1) ? [0, 1] : [0]) {
      const values = vectors.values.map((entry, k) => (fieldOf[k % set.size] === field ? entry : 0));
      set.appendRelative({ ...vectors, values }, INDEPENDENT);
      while (this.fields.length < set.count) this.fields.push(field);
    }
  }
}

/** Modes that are orthonormal in X. The first `pinned` span the initial data. */
export class WaveSubspace {
  readonly basis: FieldBasis;
  readonly pinned: number;
  /** Combinations of whole snapshots, which keep a constraint between the fields. */
  private readonly joint: OrthonormalSet;
  private readonly parts: ResidualParts;

  constructor(
    private readonly full: FullWaves,
    private readonly norms: WaveNorms,
  ) {
    const newSet = (): OrthonormalSet => new OrthonormalSet(full.model.size, norms.energy.matrix);
    this.basis = new FieldBasis(newSet(), full.fields);
    this.basis.append(full.initial);
    this.pinned = this.basis.set.count;
    this.joint = full.fields.includes(1) ? newSet() : this.basis.set;
    this.parts = new ResidualParts(full, norms.energy);
  }

  /** The accelerations that the full model solves for before its first step. */
  private startingAccelerations(system: System, take: (vector: Float64Array) => void): void {
    const { rule, orders } = this.full;
    const { size } = system;
    const settle = (from: readonly Float64Array[], short: number): void => {
      const [u, v] = from.map((part) => part.slice(0, size));
      for (let k = 1; k <= 3; k++) {
        const a = new Float64Array(size);
        addScaled(u, short, v);
        system.addForce(k * short, a);
        system.apply(0, u, a, -1);
        system.apply(1, v, a, -1);
        system.solve([short * short, short, 1], a);
        addScaled(v, short, a);
        addScaled(u, short * short, a);
        take(a);
      }
    };
    const { values, velocity, acceleration } = startingMotion(system);
    take(acceleration);
    if (this.norms.constants.settles) settle([system.initial(0), system.initial(1)], rule.instants[SETTLING.singular]);
    if (rule.mayFleet && orders.includes(1)) settle([values, velocity], rule.instants[SETTLING.fleeting]);
  }

  /** Spans a full run to within a fraction of its size. The snapshots pass in blocks. */
  async absorbRun(parameters: Bindings, fraction: number, most: number, pause: () => Promise<void>): Promise<void> {
    const { joint, basis } = this;
    const { model, rule, inputs } = this.full;
    const run = {
      times: rule.times,
      options: inputs.scheme.options,
      parameters,
      solver: { method: "direct" as const },
    };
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
    if (rule.name === "three-level") return;
    const system = new System(model, run);
    try {
      this.startingAccelerations(system, (a) =>
        addScaled(column(block, filled++).fill(0), START_WEIGHT * rule.step ** 2, a),
      );
    } finally {
      system.dispose();
    }
    absorb(false);
  }

  private initialErrors(modes: DenseMatrix, coefficients: DenseMatrix): DenseMatrix {
    const { initial, model } = this.full;
    const { energy, sizes } = this.norms;
    const { matrices } = this.parts;
    const table = denseMatrix(matrices.length + 1, initial.columns);
    if (initial.columns === 0) return table;
    const errors = product(modes, coefficients, { into: copyMatrix(initial), scale: -1, keep: 1 });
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

  project(modes: DenseMatrix, fields: readonly number[]): WaveSystem {
    const { full, parts, norms } = this;
    const terms = parts.matrices.map((matrix, q) =>
      sideBySide([inner(modes, times(matrix, modes)), inner(modes, parts.couplings[q])]),
    );
    const initial = inner(modes, times(norms.energy.matrix, full.initial));
    const { residual, noise } = parts.exact(modes);
    const { orders, width } = residual;
    const loads = inner(modes, full.loads);
    return {
      galerkin: { height: modes.columns, width, orders, terms, loads, initial, fields: Int32Array.from(fields) },
      certificate: {
        constants: norms.constants,
        residual,
        noise: sideBySide(noise).values,
        initialErrors: this.initialErrors(modes, initial),
      },
    };
  }
}
