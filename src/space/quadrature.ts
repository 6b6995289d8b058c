import type { CellShape } from "../geometry/mesh.js";
import { referenceCells } from "../geometry/reference-cell.js";
import { gaussLegendre, type LineRule } from "../support/gauss-legendre.js";

export type ReferencePoint = readonly number[];

/** Points inside a reference cell, and positive weights that sum to its measure. */
export interface Rule {
  readonly points: readonly ReferencePoint[];
  readonly weights: readonly number[];
}

/** The Jacobi polynomial of the weight (1 − x)^alpha on [−1, 1]. */
function jacobi(degree: number, alpha: number, x: number): { value: number; slope: number } {
  let [previous, value] = [1, (alpha + (alpha + 2) * x) / 2];
  for (let k = 2; k <= degree; k++) {
    const s = 2 * k + alpha;
    const next = (s - 1) * (s * (s - 2) * x + alpha ** 2) * value - 2 * (k + alpha - 1) * (k - 1) * s * previous;
    [previous, value] = [value, next / (2 * k * (k + alpha) * (s - 2))];
  }
  const s = 2 * degree + alpha;
  return { value, slope: (degree * ((alpha - s * x) * value + 2 * (degree + alpha) * previous)) / (s * (1 - x * x)) };
}

/** The Gauss rule of the weight (1 − s)^alpha on [0, 1]. */
function gaussJacobi(count: number, alpha: number): LineRule {
  if (alpha === 0) return gaussLegendre(count);
  const roots: number[] = [];
  for (let i = 0; i < count; i++) {
    let x = -Math.cos((Math.PI * (i + 0.75)) / (count + (alpha + 1) / 2));
    for (let iteration = 0; iteration < 12; iteration++) {
      const { value, slope } = jacobi(count, alpha, x);
      x -= value / slope;
    }
    roots.push(x);
  }
  return {
    points: Float64Array.from(roots, (x) => (x + 1) / 2),
    weights: Float64Array.from(roots, (x) => 1 / ((1 - x * x) * jacobi(count, alpha, x).slope ** 2)),
  };
}

/** The product of Gauss rules with `count` points each, collapsed on a simplex. It is exact to degree 2·count − 1. */
export function gaussRule(shape: CellShape | "point", count: number): Rule {
  let rule: Rule = { points: [[]], weights: [1] };
  if (shape === "point") return rule;
  const { dimension, simplex } = referenceCells[shape];
  for (let axis = 0; axis < dimension; axis++) {
    const line = gaussJacobi(count, simplex ? axis : 0);
    const { points, weights } = rule;
    rule = {
      points: [...line.points].flatMap((s) => points.map((at) => [...at.map((x) => (simplex ? x * (1 - s) : x)), s])),
      weights: [...line.weights].flatMap((factor) => weights.map((weight) => factor * weight)),
    };
  }
  return rule;
}

/** A weight, then all barycentric coordinates but one. It stands for every permutation of the coordinates. */
type Orbit = readonly number[];

/** Rules with fewer points than a product, by ascending degree: Dunavant (1985), Walkington (2000), Keast (1986). */
const SYMMETRIC_RULES: readonly { shape: CellShape; degree: number; orbits: readonly Orbit[] }[] = [
  {
    shape: "triangle",
    degree: 4,
    orbits: [
      [0.11169079483900574, 0.4459484909159649, 0.4459484909159649],
      [0.054975871827660935, 0.09157621350977074, 0.09157621350977074],
    ],
  },
  {
    shape: "triangle",
    degree: 6,
    orbits: [
      [0.058393137863189684, 0.24928674517091043, 0.24928674517091043],
      [0.02542245318510341, 0.06308901449150223, 0.06308901449150223],
      [0.041425537809186785, 0.3103524510337844, 0.053145049844816945],
    ],
  },
  {
    shape: "tetrahedron",
    degree: 5,
    orbits: [
      [0.018781320953002643, 0.3108859192633006, 0.3108859192633006, 0.3108859192633006],
      [0.012248840519393659, 0.09273525031089122, 0.09273525031089122, 0.09273525031089122],
      [0.007091003462846911, 0.04550370412564965, 0.04550370412564965, 0.45449629587435036],
    ],
  },
  {
    shape: "tetrahedron",
    degree: 6,
    orbits: [
      [0.006653791709694582, 0.21460287125915203, 0.21460287125915203, 0.21460287125915203],
      [0.001679535175886774, 0.04067395853461135, 0.04067395853461135, 0.04067395853461135],
      [0.009226196923942455, 0.3223378901422755, 0.3223378901422755, 0.3223378901422755],
      [9 / 1120, 0.06366100187501753, 0.06366100187501753, 0.2696723314583158],
    ],
  },
];

function distinctPermutations(values: readonly number[]): number[][] {
  if (values.length === 0) return [[]];
  return values.flatMap((first, i) =>
    values.findIndex((other) => Math.abs(other - first) < 1e-12) === i
      ? distinctPermutations(values.toSpliced(i, 1)).map((rest) => [first, ...rest])
      : [],
  );
}

/** The smallest known rule that is exact to a degree: the total degree on a simplex, else that in each direction. */
export function quadrature(shape: CellShape | "point", degree: number): Rule {
  const product = gaussRule(shape, Math.floor(degree / 2) + 1);
  const orbits = SYMMETRIC_RULES.find((rule) => rule.shape === shape && rule.degree >= degree)?.orbits ?? [];
  const nodes = orbits.flatMap(([weight, ...at]) =>
    distinctPermutations([at.reduce((rest, x) => rest - x, 1), ...at]).map(([, ...point]) => ({ point, weight })),
  );
  if (nodes.length === 0 || nodes.length >= product.weights.length) return product;
  return { points: nodes.map(({ point }) => point), weights: nodes.map(({ weight }) => weight) };
}

/** The vectors along which a facet's own coordinates run, from its first vertex. */
function facetAxes(shape: CellShape, facet: number): { origin: ReferencePoint; axes: number[][] } {
  const { vertices, facets, dimension } = referenceCells[shape];
  const [origin, ...others] = facets[facet].map((vertex) => vertices[vertex]);
  const ends = [others[0], others[others.length - 1]].slice(0, dimension - 1);
  return { origin, axes: ends.map((end) => end.map((x, axis) => x - origin[axis])) };
}

/** Moves a rule of the facets' shape onto one facet of a reference cell. The weights stay as they are. */
export function onFacet({ points, weights }: Rule, shape: CellShape, facet: number): Rule {
  const { origin, axes } = facetAxes(shape, facet);
  const place = (at: ReferencePoint): number[] =>
    origin.map((start, axis) => axes.reduce((sum, along, k) => sum + at[k] * along[axis], start));
  return { points: points.map(place), weights };
}

/** The outward normal of a reference facet. Its length is the factor that the weights of `onFacet` lack. */
export function facetNormal(shape: CellShape, facet: number): number[] {
  const [a, b] = facetAxes(shape, facet).axes;
  if (!a) return [facet === 0 ? -1 : 1];
  if (!b) return [a[1], -a[0]];
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}
