import type { CellBlock } from "../../geometry/mesh.js";
import { referenceCells } from "../../geometry/reference-cell.js";
import type { SparseMatrix } from "../../linalg/matrix.js";
import { NOISE, table } from "../batch-kernels.js";
import { type MapTables, mapTables } from "../cell-batch.js";
import type { LikeCells } from "../cell-groups.js";
import { gaussRule, onFacet, quadrature, type Rule } from "../quadrature.js";
import type { BasisValues, Element } from "./element.js";

/** A rule that brings its own test functions: their values and slopes at each point. */
export interface TestRule extends Rule {
  readonly tests?: readonly BasisValues[];
}

/** Test functions other than an element's own. */
export interface Testing {
  readonly name: string;
  /** The rule for a cell, or for one of its facets. */
  rule(facet?: number): TestRule;
}

/** Which points: those of assembly, those of norms and other integrals, the element's own nodes, or a testing's. */
export type Purpose = "forms" | "integrals" | "nodes" | Testing;

/** What decides a reference tensor. */
export interface TensorKind {
  /** The reference slots, test then trial, that each row of factors multiplies. A load's trial slot is 0. */
  readonly pairs: readonly (readonly [number, number])[];
  /** A symmetric form lists only one of two mirrored pairs, and gets only one of two mirrored entries. */
  readonly form: "linear" | "bilinear" | "symmetric";
  /** Whether the factors are the same at all points, so that the sum over points can be taken beforehand. */
  readonly summed: boolean;
}

/** Takes a cell's factors, pair by pair and point by point, to its matrix or vector: entry k is row `layout[k]`. */
export interface ReferenceTensor {
  readonly table: SparseMatrix;
  readonly layout: Int32Array;
}

/** The nodes of an element that lie on what a group stands for. */
export function localNodes({ nodes, facetNodes }: Element, { facet }: LikeCells): readonly number[] {
  return facet === undefined ? [...nodes.keys()] : facetNodes[facet];
}

function chooseRule(element: Element, group: LikeCells, purpose: Purpose): TestRule {
  const { facet } = group;
  const { shape, degree, nodes } = element;
  if (typeof purpose === "object") return purpose.rule(facet);
  if (purpose === "nodes") return { points: localNodes(element, group).map((i) => nodes[i]), weights: [] };
  const domain = facet === undefined ? shape : referenceCells[shape].facetShape;
  const rule = purpose === "forms" ? quadrature(domain, 2 * degree + 2) : gaussRule(domain, degree + 2);
  return facet === undefined ? rule : onFacet(rule, shape, facet);
}

/** All that an element needs at the points of one rule and that is the same for every cell of a group. */
export class Tabulation {
  readonly weights: readonly number[];
  readonly map: MapTables;
  /** The map at a single point, which is enough where nothing varies over a cell. */
  readonly mapAtOnePoint: MapTables;
  /** For each reference slot, from a cell's degrees of freedom to the points. */
  readonly slots: readonly SparseMatrix[];
  /** From values at the points to their mean. */
  readonly mean: SparseMatrix;
  /** Whether the test functions are the trial functions. */
  readonly galerkin: boolean;
  readonly basis: readonly BasisValues[];
  readonly tests: readonly BasisValues[];
  private readonly tensors = new Map<string, ReferenceTensor>();

  constructor(
    readonly element: Element,
    block: CellBlock,
    group: LikeCells,
    purpose: Purpose,
  ) {
    const { points, weights, tests } = chooseRule(element, group, purpose);
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    const basis = points.map(element.basis);
    this.weights = weights;
    this.basis = basis;
    this.tests = tests ?? basis;
    this.galerkin = !tests;
    this.map = mapTables(block, group, points);
    this.mapAtOnePoint = mapTables(block, group, points.slice(0, 1));
    this.slots = basis[0].map((_, slot) => table(points.length, element.nodes.length, (q, i) => basis[q][slot][i]));
    this.mean = table(1, weights.length, (_, q) => weights[q] / total);
  }

  tensor(kind: TensorKind): ReferenceTensor {
    const key = `${kind.form} ${kind.summed} ${kind.pairs}`;
    const tensor = this.tensors.get(key) ?? this.buildTensor(kind);
    this.tensors.set(key, tensor);
    return tensor;
  }

  private buildTensor({ pairs, form, summed }: TensorKind): ReferenceTensor {
    const { basis, tests, weights } = this;
    const height = this.element.nodes.length;
    const width = form === "linear" ? 1 : height;
    const layout = new Int32Array(height * width);
    const entries: [number, number][] = [];
    for (let i = 0; i < height; i++) {
      for (let j = 0; j < width; j++) {
        layout[i * width + j] = form === "symmetric" && j < i ? layout[j * width + i] : entries.push([i, j]) - 1;
      }
    }
    const atPoint = (row: number, pair: number, q: number): number => {
      const [i, j] = entries[row];
      const [a, b] = pairs[pair];
      if (form === "linear") return weights[q] * tests[q][a][i];
      const mirrored = form === "symmetric" && a !== b ? basis[q][b][i] * basis[q][a][j] : 0;
      return weights[q] * (tests[q][a][i] * basis[q][b][j] + mirrored);
    };
    const overCell = (row: number, pair: number): number => {
      const terms = weights.map((_, q) => atPoint(row, pair, q));
      const sum = terms.reduce((partial, term) => partial + term);
      return Math.abs(sum) < NOISE * Math.max(...terms.map(Math.abs)) ? 0 : sum;
    };
    const points = weights.length;
    const values = summed
      ? table(entries.length, pairs.length, overCell)
      : table(entries.length, pairs.length * points, (row, k) => atPoint(row, Math.floor(k / points), k % points));
    return { table: values, layout };
  }
}
