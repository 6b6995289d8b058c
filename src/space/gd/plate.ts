import type { Bindings } from "../../expression/compile.js";
import { AXES, type Expression, isZero, symbol } from "../../expression/tree.js";
import { locate } from "../../geometry/locate.js";
import type { Facets, Mesh } from "../../geometry/mesh.js";
import { refine } from "../../geometry/refine.js";
import { adjoint } from "../../linalg/dense/matrix.js";
import { type DenseMatrix, fromColumns, type SparseMatrix } from "../../linalg/matrix.js";
import { toSparse } from "../../linalg/sparse/build.js";
import { type Pattern, withValues } from "../../linalg/sparse/matrix.js";
import { InputError } from "../../support/errors.js";
import { countUp } from "../indices.js";
import {
  type BilinearIntegral,
  type FieldSymbol,
  type LinearIntegral,
  type Slot,
  type Space,
  type SparseRow,
  type Support,
  VALUE,
} from "../space.js";
import { type Axis, POINT_AXIS } from "./axis.js";
import { Boxes, cellsAlong, edgesOf } from "./boxes.js";
import { Collocation } from "./collocation.js";
import { addBilinear, addLinear, isPiecewise, type Quadrature, quadrature, type Rule } from "./integrals.js";
import { Sites } from "./sites.js";

/** A picture's grid is halved until an axis has this many cells, since a few nodes carry a smooth deflection. */
const PICTURE_CELLS = 32;

const JUMP_WARNING =
  "A coefficient or load jumps in space, and the method gd sees it only at its nodes: expect errors of the order of a cell's width.";

function otherCondition(): InputError {
  return new InputError("an edge of the method gd is simply supported or clamped, and takes no other condition");
}

/** One polynomial over a whole beam or plate. The condition on each edge's slope or moment is built in. */
export class PlateSpace implements Space {
  readonly size: number;
  readonly positions: DenseMatrix;
  readonly lacksReactions = true;
  private readonly axes: readonly Axis[];
  private readonly boxes: Boxes;
  private readonly collocation: Collocation;
  private readonly rules: Quadrature;
  /** Every unknown is coupled to every other. */
  private readonly pattern: Pattern;

  constructor(
    readonly mesh: Mesh,
    [x, y = POINT_AXIS]: readonly Axis[],
    /** Whether each row's weight is the integral of its node's polynomial, so that a load may be integrated instead. */
    private readonly integratesLoads: boolean,
    readonly warnings: string[],
  ) {
    const size = x.points.length * y.points.length;
    this.size = size;
    this.axes = [x, y];
    this.boxes = new Boxes(mesh);
    this.collocation = new Collocation(this.boxes, this.axes);
    this.rules = quadrature(this.boxes, this.axes);
    const coordinates = this.sites([x.points, y.points], countUp(size)).sample(
      AXES.slice(0, mesh.dimension).map(symbol),
      {},
    );
    this.positions = adjoint(fromColumns(size, coordinates));
    const rowStart = countUp(size + 1).map((row) => row * size);
    this.pattern = { rows: size, columns: size, rowStart, columnIndex: countUp(size * size).map((k) => k % size) };
  }

  operator(integrals: readonly BilinearIntegral[], bindings: Bindings = {}): SparseMatrix {
    const values = new Float64Array(this.size ** 2);
    for (const { facets, entries } of integrals) {
      if (facets) throw otherCondition();
      for (const entry of entries) {
        this.noteJumps(entry.coefficient);
        this.collocation.addOperator(values, entry, bindings);
      }
    }
    return withValues(this.pattern, values);
  }

  load(integrals: readonly LinearIntegral[], bindings: Bindings = {}): Float64Array {
    if (integrals.some(({ facets }) => facets)) throw otherCondition();
    const entries = integrals.flatMap((integral) => integral.entries);
    const integrated = entries.filter(({ coefficient }) => this.integratesLoads && isPiecewise(coefficient));
    const load = this.functional([{ entries: integrated }], bindings);
    for (const { slot, coefficient } of entries.filter((entry) => !integrated.includes(entry))) {
      this.noteJumps(coefficient);
      this.collocation.addLoad(load, slot, coefficient, bindings);
    }
    return load;
  }

  product(integrals: readonly BilinearIntegral[], bindings: Bindings = {}): SparseMatrix {
    const values = new Float64Array(this.size ** 2);
    for (const integral of integrals) {
      for (const { test, trial, coefficient } of integral.entries) {
        for (const rule of this.rules(integral, [coefficient])) {
          const { sites } = rule;
          addBilinear(values, strengths(rule, coefficient, bindings), sites.tables(test), sites.tables(trial));
        }
      }
    }
    return withValues(this.pattern, values);
  }

  functional(integrals: readonly LinearIntegral[], bindings: Bindings = {}): Float64Array {
    const weights = new Float64Array(this.size);
    for (const integral of integrals) {
      for (const { slot, coefficient } of integral.entries) {
        for (const rule of this.rules(integral, [coefficient]))
          addLinear(weights, strengths(rule, coefficient, bindings), rule.sites.tables(slot));
      }
    }
    return weights;
  }

  dofsOn({ facets }: Support): Int32Array {
    if (!facets) return countUp(this.size);
    const [nx, ny] = this.axes.map(({ points }) => points.length);
    const edges = edgesOf(this.mesh).filter((edge) => cellsAlong(edge, facets).length > 0);
    return countUp(this.size).filter((dof) =>
      edges.some(({ axis, isHigh }) => [dof % nx, Math.floor(dof / nx)][axis] === (isHigh ? [nx, ny][axis] - 1 : 0)),
    );
  }

  interpolate(expression: Expression, bindings: Bindings = {}, facets?: Facets): Float64Array {
    const { inner } = this.collocation;
    if (!facets) return inner.spread(inner.sample([expression], bindings)[0]).values;
    if (!isZero(expression)) throw otherCondition();
    return new Float64Array(this.dofsOn({ facets }).length);
  }

  pointRow(point: readonly number[], slot: Slot): SparseRow {
    // This refuses a point outside the plate.
    locate(this.mesh, point);
    const lines = this.axes.map((_, axis) => Float64Array.of(point[axis] ?? 0));
    return { dofs: countUp(this.size), weights: this.sites(lines, countUp(1)).columns(slot).values };
  }

  integrate(
    integrands: readonly Expression[],
    fields: readonly FieldSymbol[],
    bindings: Bindings = {},
    support: Support = {},
  ): Float64Array {
    const sums = new Float64Array(integrands.length);
    for (const { sites, weights } of this.rules(support, integrands)) {
      for (const [i, values] of sites.sample(integrands, bindings, fields).entries())
        sums[i] += values.reduce((sum, value, k) => sum + value * weights[k], 0);
    }
    return sums;
  }

  /** The points of the mesh, whichever nodes the equation holds at. */
  nodes(support: Support = {}): ReturnType<Space["nodes"]> {
    const sites = this.sites(this.boxes.lines, this.boxes.pointsOn(support));
    return {
      rows: rowsOf(sites),
      tabulate: (expression, bindings = {}, fields = []) => sites.sample([expression], bindings, fields)[0],
    };
  }

  picture(): { mesh: Mesh; rows: SparseMatrix } {
    const cells = Math.max(...this.boxes.lines.map(({ length }) => length - 1));
    const boxes = new Boxes(refine(this.mesh, Math.max(0, Math.ceil(Math.log2(PICTURE_CELLS / cells)))));
    return { mesh: boxes.mesh, rows: rowsOf(this.sites(boxes.lines, boxes.pointsOn({}))) };
  }

  private sites(lines: readonly Float64Array[], chosen: Int32Array): Sites {
    return new Sites(this.boxes, this.axes, lines, chosen);
  }

  private noteJumps(coefficient: Expression): void {
    if (isPiecewise(coefficient) && !this.warnings.includes(JUMP_WARNING)) this.warnings.push(JUMP_WARNING);
  }
}

function rowsOf(sites: Sites): SparseMatrix {
  return toSparse(adjoint(sites.columns(VALUE)));
}

function strengths({ sites, weights }: Rule, coefficient: Expression, bindings: Bindings): DenseMatrix {
  return sites.spread(sites.sample([coefficient], bindings)[0].map((value, k) => value * weights[k]));
}
