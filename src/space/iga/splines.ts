import type { Bindings } from "../../expression/compile.js";
import { type Expression, ONE } from "../../expression/tree.js";
import { differenceOfFacets } from "../../geometry/facets.js";
import type { Facets, Mesh } from "../../geometry/mesh.js";
import { MAX_DEGREE } from "../../geometry/nurbs/basis.js";
import { boxIndices, gather } from "../../geometry/nurbs/tensor.js";
import type { Solver } from "../../linalg/algebra.js";
import type { DenseMatrix, Matrix, SparseMatrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { sparseProduct } from "../../linalg/sparse/build.js";
import { symmetricPart } from "../../linalg/sparse/combine.js";
import { type Pattern, sparseTranspose, withValues } from "../../linalg/sparse/matrix.js";
import { InputError } from "../../support/errors.js";
import { regionsIn } from "../coefficients.js";
import { countUp, selection } from "../indices.js";
import {
  type BilinearIntegral,
  type FieldSymbol,
  type LinearIntegral,
  paired,
  type Slot,
  type Space,
  type SpaceMethod,
  type SparseRow,
  type Support,
  type SupportedEdges,
  VALUE,
} from "../space.js";
import type { Stations } from "../stations.js";
import { addMatrix, addVector, type SampledEntry } from "./assembly.js";
import type { Block } from "./block.js";
import { Blocks } from "./blocks.js";
import { SpanFinder } from "./boxes.js";
import { merged, signature, transposed } from "./forms.js";
import { endsOnSmoothKnot, patternOf, type SplineFunctions, splineFunctions } from "./functions.js";
import { Lattice } from "./lattice.js";
import { byParts, checkEdges, checkSmooth } from "./plates.js";
import { pointRows } from "./rows.js";
import { checkFirstOrder, Sampler } from "./sampler.js";
import { LAPLACIAN, times } from "./slots.js";
import { spanStations } from "./stations.js";

const SMOOTH_JUMP =
  "A coefficient jumps between regions inside a patch, where smooth splines cannot follow the kink of the solution and converge slowly. Make each region a patch, or set continuity: 0.";
const SMOOTH_END =
  "A prescribed value ends partway along a side, so smooth splines are held for some cells beyond its end. End it at the border of a patch, or set continuity: 0.";

/** B-splines or NURBS on the patches of a domain, which are the functions of its own map after refinement. */
export class SplineSpace implements Space {
  readonly isModal = true;
  readonly takesPointLoads = true;
  readonly size: number;
  readonly positions: DenseMatrix;
  /** Some are added when a form or a condition gives cause. */
  readonly warnings: string[] = [];
  private readonly finder: SpanFinder;
  private readonly functions: SplineFunctions;
  private readonly blocks: Blocks;
  private readonly sampler: Sampler;
  private readonly rowAt: (point: readonly number[], slot: Slot) => SparseRow;
  private readonly lattice: Lattice;
  private readonly projections = new WeakMap<object, { dofs: Int32Array; mass: Solver }>();
  private pattern?: Pattern;

  constructor(
    readonly mesh: Mesh,
    wanted: { readonly degree?: number; readonly continuity?: number },
    private readonly edges?: SupportedEdges,
  ) {
    this.finder = new SpanFinder(mesh);
    const { spans } = this.finder;
    const ofMap = Math.max(...spans.patches.flatMap(({ bases }) => bases.map((basis) => basis.degree)));
    const degree = Math.max(wanted.degree ?? (edges ? 2 : 1), ofMap);
    if (degree > (wanted.degree ?? degree)) this.warn(`The degree is raised to ${degree}, which the geometry has.`);
    const { continuity = degree - 1 } = wanted;
    if (continuity >= degree) {
      throw new InputError(`splines of degree ${degree} cannot have continuity ${continuity}`, {
        hint: "The continuity must be less than the degree.",
      });
    }
    if (edges) checkSmooth(spans, degree, continuity);
    this.functions = splineFunctions(spans, degree, continuity);
    this.positions = this.functions.positions;
    this.size = this.positions.columns;
    this.blocks = new Blocks(spans, this.functions, degree);
    this.sampler = new Sampler(mesh.dimension);
    this.rowAt = pointRows(mesh, this.functions);
    this.lattice = new Lattice(this.finder, this.functions, this.blocks, this.sampler);
    if (edges) checkEdges(mesh, edges, this.blocks.gauss(this.finder.boxes({ facets: edges.simplySupported })));
  }

  operator(integrals: readonly BilinearIntegral[], bindings: Bindings = {}): SparseMatrix {
    for (const { entries } of integrals) {
      this.checkSlots(
        entries.flatMap(({ test, trial }) => (this.edges && trial === LAPLACIAN ? [test] : [test, trial])),
      );
      const fluxes = entries.filter(({ test }) => test !== VALUE).map(({ coefficient }) => coefficient);
      if (this.cutsSmoothly({}, regionsIn(fluxes))) this.warn(SMOOTH_JUMP);
    }
    return this.matrix(integrals.map(byParts), bindings);
  }

  product(integrals: readonly BilinearIntegral[], bindings: Bindings = {}): SparseMatrix {
    for (const { entries } of integrals) this.checkSlots(entries.flatMap(({ test, trial }) => [test, trial]));
    return this.matrix(integrals, bindings);
  }

  load(integrals: readonly LinearIntegral[], bindings: Bindings = {}): Float64Array {
    for (const { entries } of integrals) this.checkSlots(entries.map(({ slot }) => slot));
    const vector = new Float64Array(this.size);
    this.sweep(merged(integrals.map(paired)), bindings, (block, entries) => addVector(vector, block, entries));
    return vector;
  }

  functional(integrals: readonly LinearIntegral[], bindings?: Bindings): Float64Array {
    return this.load(integrals, bindings);
  }

  stations(support: Support, tests: readonly Slot[], regions: readonly string[]): Stations[] {
    if (tests.some((test) => test !== VALUE) && this.cutsSmoothly({}, regions)) this.warn(SMOOTH_JUMP);
    return this.blocks.gauss(this.finder.boxes(support, regions)).map((quadrature) => spanStations(quadrature, tests));
  }

  /** On a clamped edge these include the second row of functions, which carry the slope. */
  dofsOn(support: Support): Int32Array {
    const { facets, cells } = support;
    if (!facets && !cells) return countUp(this.size);
    const marks = new Uint8Array(this.size);
    this.mark(marks, support, 1);
    if (facets && this.edges) {
      this.mark(marks, { facets: differenceOfFacets(facets, differenceOfFacets(facets, this.edges.clamped)) }, 2);
    }
    return countUp(this.size).filter((dof) => marks[dof]);
  }

  /** The L² projection. It is stable in the maximum norm, so two sides disagree at a corner only by their own error. */
  interpolate(expression: Expression, bindings: Bindings = {}, facets?: Facets): Float64Array {
    const { dofs, mass } = this.projection(facets);
    const load = this.load([{ facets, entries: [{ slot: VALUE, coefficient: expression }] }], bindings);
    const coefficients = gather(load, dofs);
    mass.solve(coefficients);
    load.fill(0);
    for (let k = 0; k < dofs.length; k++) load[dofs[k]] = coefficients[k];
    return gather(load, this.edges ? this.dofsOn({ facets }) : dofs);
  }

  pointRow(point: readonly number[], slot: Slot): SparseRow {
    this.checkSlots([slot]);
    return this.rowAt(point, slot);
  }

  integrate(
    integrands: readonly Expression[],
    fields: readonly FieldSymbol[],
    bindings: Bindings = {},
    support: Support = {},
  ): Float64Array {
    const sums = new Float64Array(integrands.length);
    for (const { block, box, measure } of this.blocks.gauss(this.finder.boxes(support, regionsIn(integrands)))) {
      for (const [k, values] of this.sampler.values(integrands, block, box.regions, bindings, fields).entries()) {
        let sum = 0;
        for (let q = 0; values && q < values.length; q++) sum += values[q] * measure[q];
        sums[k] += sum;
      }
    }
    return sums;
  }

  nodes(support: Support = {}): ReturnType<Space["nodes"]> {
    return this.lattice.nodes(support);
  }

  picture(): { mesh: Mesh; rows: Matrix } {
    return { mesh: this.lattice.mesh(), rows: this.nodes().rows };
  }

  draw(expression: Expression, bindings: Bindings, fields: readonly FieldSymbol[]): Float64Array {
    return this.nodes().tabulate(expression, bindings, fields);
  }

  private warn(warning: string): void {
    if (!this.warnings.includes(warning)) this.warnings.push(warning);
  }

  private checkSlots(slots: readonly Slot[]): void {
    for (const slot of slots) checkFirstOrder(slot, this.mesh.dimension);
  }

  private cutsSmoothly(support: Support, regions?: readonly string[]): boolean {
    return this.finder.boxes(support, regions).some((box) => endsOnSmoothKnot(this.functions, this.finder.spans, box));
  }

  /** Marks the functions that live on a support: on a side, those of its first `depth` rows. */
  private mark(marks: Uint8Array, support: Support, depth: number): void {
    for (const { block } of this.blocks.gauss(this.finder.boxes(support))) {
      const { side = -1, dofs, basis } = block;
      const counts = basis.counts.map((count, axis) => (axis === side >> 1 ? depth : count));
      const starts = basis.counts.map((count, axis) => (side & 1 ? count - counts[axis] : 0));
      for (const i of boxIndices(basis.counts, starts, counts)) marks[dofs[i]] = 1;
    }
  }

  private projection(facets?: Facets): { dofs: Int32Array; mass: Solver } {
    const known = this.projections.get(facets ?? this);
    if (known) return known;
    if (this.cutsSmoothly({ facets })) this.warn(SMOOTH_END);
    const marks = new Uint8Array(this.size);
    this.mark(marks, { facets }, 1);
    const dofs = countUp(this.size).filter((dof) => marks[dof]);
    const chosen = selection(dofs, this.size);
    const whole = this.assemble([{ facets, entries: [{ test: VALUE, trial: VALUE, coefficient: ONE }] }], {});
    const matrix = symmetricPart(sparseProduct(sparseProduct(chosen, whole), sparseTranspose(chosen)));
    const projection = { dofs, mass: nativeAlgebra.factorize(matrix, { method: "direct" }) };
    this.projections.set(facets ?? this, projection);
    return projection;
  }

  /** Of a form and its transpose, always the same one is summed, so that their matrices mirror each other exactly. */
  private matrix(integrals: readonly BilinearIntegral[], bindings: Bindings): SparseMatrix {
    const [form, mirror] = [merged(integrals), transposed(integrals)];
    const [own, other] = [form, mirror].map(signature);
    const matrix = this.assemble(own <= other ? form : mirror, bindings);
    if (own < other) return matrix;
    const { values } = sparseTranspose(matrix);
    if (own === other) for (let k = 0; k < values.length; k++) values[k] = (values[k] + matrix.values[k]) / 2;
    return withValues(matrix, values);
  }

  private assemble(integrals: readonly BilinearIntegral[], bindings: Bindings): SparseMatrix {
    this.pattern ??= patternOf(this.functions);
    const matrix = withValues(this.pattern, new Float64Array(this.pattern.columnIndex.length));
    const places = new Int32Array(this.size);
    this.sweep(integrals, bindings, (block, entries) => addMatrix(matrix, block, entries, places));
    return matrix;
  }

  private sweep(
    integrals: readonly BilinearIntegral[],
    bindings: Bindings,
    visit: (block: Block, entries: readonly SampledEntry[]) => void,
  ): void {
    for (const integral of integrals) {
      const coefficients = integral.entries.map(({ coefficient }) => coefficient);
      for (const { block, box, measure } of this.blocks.gauss(this.finder.boxes(integral, regionsIn(coefficients)))) {
        const entries = this.sampler
          .values(coefficients, block, box.regions, bindings)
          .flatMap((values, k) => (values ? [{ ...integral.entries[k], values: times(values, measure) }] : []));
        visit(block, entries);
      }
    }
  }
}

export const splines: SpaceMethod = {
  name: "iga",
  options: {
    degree: {
      kind: "integer",
      min: 1,
      max: MAX_DEGREE,
      description: "The degree of the splines; by default the lowest that the geometry and the equation allow",
    },
    continuity: {
      kind: "integer",
      min: 0,
      description: "How many derivatives of the splines are continuous between cells; degree − 1 by default",
    },
  },
  features: ["bilap"],
  objection: ({ spans, gridLines }) =>
    spans || gridLines ? undefined : "splines need a NURBS domain, or a generated grid with no cell left out",
  build(mesh, { degree, continuity }, edges) {
    const [p, k] = [degree, continuity].map((value) => (value === undefined ? undefined : Number(value)));
    return new SplineSpace(mesh, { degree: p, continuity: k }, edges);
  },
};
