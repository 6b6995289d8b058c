// The control volumes within the reference cell. A test function is the indicator of one of them, so its gradient is
// −n on the volume's faces. That vector goes to a real cell as any gradient does, by Nanson's formula.
import { shapeFunctions } from "../../geometry/cell-map.js";
import { referenceCells } from "../../geometry/reference-cell.js";
import { InputError } from "../../support/errors.js";
import type { BasisValues, Element } from "../fe/element.js";
import type { Testing, TestRule } from "../fe/tabulation.js";
import { gaussRule, type ReferencePoint } from "../quadrature.js";

/** How far from a vertex its control volume reaches: as a fraction of each edge, and of the median. */
export interface Reach {
  readonly edge: number;
  readonly median: number;
}

/** For linear elements: to the midpoints of the edges and the barycentre. */
export const BARYCENTRIC: Reach = { edge: 1 / 2, median: 2 / 3 };

const ROOT_3 = Math.sqrt(3);

/** For quadratic elements. That of Wu and Zhang has order 2 in L²; cutting edges at their Gauss points allows 3. */
export const QUADRATIC_DUALS: Readonly<Record<string, Reach>> = {
  thirds: { edge: 1 / 3, median: 1 / 3 },
  "third-order": { edge: (1 - 1 / ROOT_3) / 2, median: (6 + ROOT_3 - Math.sqrt(21 + 6 * ROOT_3)) / 9 },
};

/** A segment, or an anticlockwise quadrilateral, in the control volume of a node. */
interface Piece {
  readonly node: number;
  readonly corners: readonly ReferencePoint[];
}

/** A point, or a segment that runs anticlockwise round `inside`, between the control volumes of two nodes. */
interface Face {
  readonly inside: number;
  readonly outside: number;
  readonly corners: readonly ReferencePoint[];
}

interface Dual {
  readonly pieces: readonly Piece[];
  readonly faces: readonly Face[];
  /** The pieces of each facet. */
  readonly facets: readonly (readonly Piece[])[];
}

const between = (from: ReferencePoint, to: ReferencePoint, fraction: number): ReferencePoint =>
  from.map((x, axis) => x + fraction * (to[axis] - x));

const piece = (node: number, ...corners: ReferencePoint[]): Piece => ({ node, corners });
const face = (inside: number, outside: number, ...corners: ReferencePoint[]): Face => ({ inside, outside, corners });

const INTERVAL_DUAL: Dual = {
  pieces: [piece(0, [0], [0.5]), piece(1, [0.5], [1])],
  faces: [face(0, 1, [0.5])],
  facets: [[piece(0, [0])], [piece(1, [1])]],
};

function triangleDual(degree: number, { edge, median }: Reach): Dual {
  const { vertices, centre } = referenceCells.triangle;
  const inner = vertices.map((vertex) => between(vertex, centre, 1.5 * median));
  const [pieces, faces, facets]: [Piece[], Face[], Piece[][]] = [[], [], []];
  for (let i = 0; i < 3; i++) {
    const [next, middle] = [(i + 1) % 3, 3 + i];
    const [from, to] = [vertices[i], vertices[next]];
    const [near, half, far] = [edge, 0.5, 1 - edge].map((fraction) => between(from, to, fraction));
    pieces.push(piece(i, from, near, inner[i], between(from, vertices[(i + 2) % 3], edge)));
    facets.push([piece(i, from, near), piece(next, far, to)]);
    if (degree === 1) {
      faces.push(face(i, next, half, centre));
      continue;
    }
    pieces.push(piece(middle, near, half, centre, inner[i]), piece(middle, half, far, inner[next], centre));
    facets[i].push(piece(middle, near, far));
    faces.push(
      face(i, middle, near, inner[i]),
      face(middle, next, far, inner[next]),
      face(middle, 3 + next, inner[next], centre),
    );
  }
  return { pieces, faces, facets };
}

const combination = (corners: readonly ReferencePoint[], weight: (corner: number) => number): number[] =>
  corners[0].map((_, axis) => corners.reduce((sum, corner, k) => sum + weight(k) * corner[axis], 0));

/** Gauss points on a point, a segment or a quadrilateral, with the tangents of its map from the unit one. */
function pointsOn(
  corners: readonly ReferencePoint[],
  count: number,
): { at: ReferencePoint; weight: number; tangents: number[][] }[] {
  if (corners.length === 1) return [{ at: corners[0], weight: 1, tangents: [] }];
  const shape = corners.length === 2 ? "interval" : "quadrilateral";
  const { points, weights } = gaussRule(shape, count);
  // Offsets from the first corner keep a coordinate exact where all corners share it.
  const offsets = corners.map((corner) => corner.map((x, axis) => x - corners[0][axis]));
  return points.map((point, q) => {
    const { values, gradients } = shapeFunctions(shape, 1, point);
    return {
      at: combination(offsets, (k) => values[k]).map((x, axis) => corners[0][axis] + x),
      weight: weights[q],
      tangents: point.map((_, r) => combination(offsets, (k) => gradients[k * point.length + r])),
    };
  });
}

/** The measure that tangents span. Each edge of the reference triangle counts as 1 long, as its rules have it. */
function measureOf([a, b]: readonly number[][]): number {
  return b ? a[0] * b[1] - a[1] * b[0] : a ? Math.max(...a.map(Math.abs)) : 1;
}

function noTests({ nodes }: Element): Float64Array[] {
  return Array.from({ length: 1 + nodes[0].length }, () => new Float64Array(nodes.length));
}

function ruleOf(samples: readonly { at: ReferencePoint; weight: number; tests: BasisValues }[]): TestRule {
  return {
    points: samples.map(({ at }) => at),
    weights: samples.map(({ weight }) => weight),
    tests: samples.map(({ tests }) => tests),
  };
}

function volumeRule(element: Element, pieces: readonly Piece[]): TestRule {
  return ruleOf(
    pieces.flatMap(({ node, corners }) =>
      pointsOn(corners, corners.length === 2 ? 3 : element.degree + 1).map(({ at, weight, tangents }) => {
        const tests = noTests(element);
        tests[0][node] = 1;
        return { at, weight: weight * measureOf(tangents), tests };
      }),
    ),
  );
}

function faceRule(element: Element, faces: readonly Face[]): TestRule {
  return ruleOf(
    faces.flatMap(({ inside, outside, corners }) =>
      pointsOn(corners, 2).map(({ at, weight, tangents: [along] }) => {
        const tests = noTests(element);
        for (const [r, component] of (along ? [along[1], -along[0]] : [1]).entries()) {
          tests[1 + r][inside] = -component;
          tests[1 + r][outside] = component;
        }
        return { at, weight, tests };
      }),
    ),
  );
}

/** The indicators of an element's control volumes: for integrals with their values, and with their gradients. */
export function indicators(element: Element, reach: Reach): { volumes: Testing; faces: Testing } {
  const { pieces, faces, facets } = element.shape === "interval" ? INTERVAL_DUAL : triangleDual(element.degree, reach);
  return {
    volumes: { name: "volumes", rule: (facet) => volumeRule(element, facet === undefined ? pieces : facets[facet]) },
    faces: {
      name: "faces",
      rule(facet) {
        if (facet === undefined) return faceRule(element, faces);
        throw new InputError("the test functions of finite volume elements have no gradient on a side", {
          hint: "Use the method fe.",
        });
      },
    },
  };
}
