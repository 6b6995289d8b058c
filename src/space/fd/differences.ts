import type { Bindings } from "../../expression/compile.js";
import { type Expression, isZero } from "../../expression/tree.js";
import { locate } from "../../geometry/locate.js";
import type { Facets, Mesh } from "../../geometry/mesh.js";
import { type DenseMatrix, denseMatrix, type SparseMatrix } from "../../linalg/matrix.js";
import { InputError } from "../../support/errors.js";
import { checkSlot, regionsIn, symbolsIn } from "../coefficients.js";
import { countUp, pick, selection } from "../indices.js";
import { NodalValues } from "../nodal-values.js";
import { withPeriodicSides } from "../periodic.js";
import {
  type BilinearIntegral,
  type FieldSymbol,
  type LinearIntegral,
  type Merge,
  paired,
  type Slot,
  type Space,
  type SpaceMethod,
  type SparseRow,
  type Support,
  VALUE,
} from "../space.js";
import type { Stations } from "../stations.js";
import { Lattice, slopesAt, slopeWeights, valueWeights } from "./lattice.js";
import { type Patch, type Patching, patching } from "./patches.js";
import { gridStations } from "./stations.js";
import { assembleVector, matrixAssembler } from "./stencil.js";
import { centredTerm, oneSidedTerms, type Term } from "./terms.js";

/** Centred finite differences on a generated grid. A degree of freedom is the value at a node. */
class DifferenceSpace implements Space {
  readonly size: number;
  readonly positions: DenseMatrix;
  readonly warnings: readonly string[] = [];
  readonly takesPointLoads = true;
  private readonly patches: Patching;
  private readonly assemble: (terms: readonly Term[]) => SparseMatrix;

  constructor(
    readonly mesh: Mesh,
    private readonly lattice: Lattice,
    private readonly oneSided: boolean,
  ) {
    this.size = lattice.size;
    this.positions = denseMatrix(mesh.dimension, this.size, mesh.points);
    this.patches = patching(mesh, lattice);
    this.assemble = matrixAssembler(lattice);
  }

  operator(integrals: readonly BilinearIntegral[], bindings: Bindings = {}): SparseMatrix {
    return this.assemble(this.terms(integrals, bindings, this.oneSided));
  }

  load(integrals: readonly LinearIntegral[], bindings: Bindings = {}): Float64Array {
    return assembleVector(this.lattice, this.terms(integrals.map(paired), bindings));
  }

  product(integrals: readonly BilinearIntegral[], bindings: Bindings = {}): SparseMatrix {
    return this.assemble(this.terms(integrals, bindings));
  }

  functional(integrals: readonly LinearIntegral[], bindings?: Bindings): Float64Array {
    return this.load(integrals, bindings);
  }

  stations(support: Support, tests: readonly Slot[], regions: readonly string[]): Stations[] {
    if (this.oneSided && tests.some((test) => test !== VALUE)) {
      throw new InputError("the one-sided closure takes no flux that is nonlinear", { hint: "Leave the closure out." });
    }
    return this.patches(support, regions).flatMap((patch) =>
      tests.map((test) => gridStations(this.lattice, patch, test)),
    );
  }

  dofsOn(support: Support): Int32Array {
    if (!support.facets && !support.cells) return countUp(this.size);
    const found = new Set<number>();
    for (const patch of this.patches(support)) for (const node of patch.sites().nodes) found.add(node);
    return Int32Array.from(found).sort();
  }

  interpolate(expression: Expression, bindings: Bindings = {}, facets?: Facets): Float64Array {
    return this.atNodes({ facets }, this.dofsOn({ facets }), expression, bindings, []);
  }

  /** Interpolates multilinearly between the values at the nodes, or between the slopes there. */
  pointRow(point: readonly number[], slot: Slot): SparseRow {
    checkSlot(slot, this.mesh.dimension);
    const { lines, strides } = this.lattice;
    const isInside =
      point.length === lines.length &&
      lines.every((at, axis) => point[axis] >= at[0] && point[axis] <= at[at.length - 1]);
    // This refuses a point that lies outside by more than rounding, as it does for the other spaces.
    if (!isInside) locate(this.mesh, point);
    let row = new Map([[0, 1]]);
    for (const [axis, at] of lines.entries()) {
      const wider = new Map<number, number>();
      for (const [near, share] of valueWeights(at, point[axis])) {
        for (const [index, factor] of axis === slot - 1 ? slopeWeights(this.lattice, axis, near) : [[near, 1]]) {
          for (const [node, weight] of row) {
            const dof = node + index * strides[axis];
            wider.set(dof, (wider.get(dof) ?? 0) + weight * share * factor);
          }
        }
      }
      row = wider;
    }
    const dofs = Int32Array.from(row.keys()).sort();
    return { dofs, weights: Float64Array.from(dofs, (dof) => row.get(dof) ?? 0) };
  }

  integrate(
    integrands: readonly Expression[],
    fields: readonly FieldSymbol[],
    bindings: Bindings = {},
    support: Support = {},
  ): Float64Array {
    const sums = new Float64Array(integrands.length);
    for (const patch of this.patches(support, regionsIn(integrands))) {
      const { weights } = patch.sites();
      for (const [i, values] of this.sample(patch, integrands, fields, bindings).entries()) {
        let sum = 0;
        for (let k = 0; k < weights.length; k++) sum += weights[k] * values[k];
        sums[i] += sum;
      }
    }
    return sums;
  }

  nodes(support: Support = {}): ReturnType<Space["nodes"]> {
    const dofs = this.dofsOn(support);
    return {
      rows: selection(dofs, this.size),
      tabulate: (expression, bindings = {}, fields = [], merge = undefined) =>
        this.atNodes(support, dofs, expression, bindings, fields, merge),
    };
  }

  picture(): { mesh: Mesh; rows: SparseMatrix } {
    return { mesh: this.mesh, rows: selection(countUp(this.size), this.size) };
  }

  draw(expression: Expression, bindings: Bindings, fields: readonly FieldSymbol[]): Float64Array {
    return this.nodes().tabulate(expression, bindings, fields, "mean");
  }

  private terms(integrals: readonly BilinearIntegral[], bindings: Bindings, oneSided = false): Term[] {
    const { lattice } = this;
    return integrals.flatMap((integral) =>
      integral.entries.flatMap(({ test, trial, coefficient }) => {
        checkSlot(Math.max(test, trial), this.mesh.dimension);
        return this.patches(integral, regionsIn([coefficient])).flatMap((patch) => {
          const local = patch.specialize(coefficient, bindings);
          if (isZero(local)) return [];
          const isDiffusion = test === trial && test !== VALUE && !patch.end;
          const closure = oneSided && isDiffusion ? oneSidedTerms(lattice, patch, test - 1, local) : [];
          return [centredTerm(lattice, patch, test, trial, local), ...closure];
        });
      }),
    );
  }

  /** Expressions in the fields at the nodes of a patch. */
  private sample(
    patch: Patch,
    expressions: readonly Expression[],
    fields: readonly FieldSymbol[],
    bindings: Bindings,
  ): Float64Array[] {
    const local = expressions.map((expression) => patch.specialize(expression, bindings));
    const symbols = symbolsIn(local);
    const given = fields
      .filter(({ symbol }) => symbols.has(symbol))
      .map((field) => [field.symbol, this.fieldOn(patch, field)]);
    return patch.sites().sample(local, Object.fromEntries(given));
  }

  private fieldOn(patch: Patch, { slot, dofs }: FieldSymbol): Float64Array {
    checkSlot(slot, this.mesh.dimension);
    const { nodes } = patch.sites();
    if (slot === VALUE) return pick(dofs, nodes);
    if (patch.end || nodes.length === this.size) return slopesAt(this.lattice, dofs, slot - 1, nodes);
    // A gradient may jump where a region ends, so no difference reaches out of it.
    const joined = new Uint8Array(this.size);
    for (const node of patch.sites([slot - 1]).nodes) joined[node] = 1;
    return slopesAt(this.lattice, dofs, slot - 1, nodes, joined);
  }

  /** An expression at `dofs`, the nodes of a support. */
  private atNodes(
    support: Support,
    dofs: Int32Array,
    expression: Expression,
    bindings: Bindings,
    fields: readonly FieldSymbol[],
    merge?: Merge,
  ): Float64Array {
    const patches = this.patches(support, regionsIn([expression]));
    const samples = patches.map((patch) => this.sample(patch, [expression], fields, bindings)[0]);
    if (patches.length === 1) return samples[0];
    const all = new NodalValues(this.size, merge);
    for (const [p, patch] of patches.entries()) {
      for (const [k, node] of patch.sites().nodes.entries()) all.add(node, samples[p][k]);
    }
    return pick(all.values, dofs);
  }
}

export const finiteDifferences: SpaceMethod = {
  name: "fd",
  options: {
    closure: {
      kind: "choice",
      choices: ["half-cell", "one-sided"],
      description: "The rows of finite differences at a boundary without a prescribed value",
    },
  },
  objection: ({ gridLines }) =>
    gridLines ? undefined : "finite differences need a generated interval, rectangle or box with no cell left out",
  features: ["periodic"],
  build(mesh, { closure }) {
    const lattice = new Lattice(mesh.gridLines ?? [], mesh.periodicAxes);
    return withPeriodicSides(new DifferenceSpace(mesh, lattice, closure === "one-sided"));
  },
};
