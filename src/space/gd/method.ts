import { AXES } from "../../expression/tree.js";
import type { Mesh } from "../../geometry/mesh.js";
import { InputError } from "../../support/errors.js";
import type { SpaceMethod, SupportedEdges } from "../space.js";
import { type EndOrder, publishedAxis, stableAxis } from "./axis.js";
import { cellsAlong, type Edge, edgesOf } from "./boxes.js";
import { PlateSpace } from "./plate.js";

/** Four end conditions leave one unknown of five nodes. */
const FEWEST_CELLS = 4;
/** Uniform nodes lose digits quickly. On Chebyshev nodes the limit is the cost of a full matrix. */
const MOST_CELLS = { stable: 40, published: 16 };

const GROWTH_WARNING =
  "The published operator of the method gd has complex eigenvalues, which make a time stepper's solution grow without bound. " +
  "It is meant for the scheme convolution and for steady problems.";

function endOrder(edge: Edge, { clamped, simplySupported }: SupportedEdges): EndOrder {
  const [held, hinged] = [clamped, simplySupported].map((facets) => cellsAlong(edge, facets).length);
  const { length } = edge.facets.cells;
  if (held === length && hinged === 0) return 1;
  if (hinged === length && held === 0) return 2;
  const fault = held + hinged === 0 ? "is neither simply supported nor clamped" : "changes its condition along the way";
  throw new InputError(`the edge "${edge.name}" ${fault}`, {
    place: { key: "boundary" },
    hint: `The method gd takes no free edge, value or flux. Write ${edge.name}: simply-supported or ${edge.name}: clamped.`,
  });
}

function checkCells(mesh: Mesh, operator: keyof typeof MOST_CELLS): void {
  for (const [axis, { length }] of (mesh.gridLines ?? []).entries()) {
    if (length - 1 <= MOST_CELLS[operator]) continue;
    const other = operator === "published" ? `, or space.operator: stable, which takes ${MOST_CELLS.stable}` : "";
    throw new InputError(
      `the ${operator} operator of gd takes at most ${MOST_CELLS[operator]} cells an axis, and ${AXES[axis]} has ${length - 1}`,
      { hint: `One polynomial spans the axis, so a few nodes give many digits. Take 10 to 16 cells${other}.` },
    );
  }
}

/** The general differential method for beams and thin plates. */
export const generalDifferential: SpaceMethod = {
  name: "gd",
  features: ["bilap"],
  defaultCells: 10,
  options: {
    operator: {
      kind: "choice",
      choices: ["auto", "stable", "published"],
      description: "The plate operator of gd: auto takes the published one only for convolution with given frequencies",
    },
  },
  objection({ dimension, gridLines, blocks }) {
    if (!gridLines || dimension > 2 || blocks[0].shape === "triangle")
      return "the method gd needs a generated interval, or a rectangle of quadrilaterals with no cell left out";
    if (gridLines.some(({ length }) => length <= FEWEST_CELLS))
      return `the method gd needs at least ${FEWEST_CELLS} cells along each axis`;
    return undefined;
  },
  build(mesh, { operator = "auto" }, supports, use) {
    if (!supports) {
      throw new InputError("the method gd is for beams and plates, and this equation has no bilap", {
        hint: "Take fe or fd, or chebyshev for one polynomial over the whole domain.",
      });
    }
    const isConvolution = use?.scheme === "convolution";
    const isPublished =
      operator === "auto" ? isConvolution && use.options.frequencies !== undefined : operator === "published";
    const orders = edgesOf(mesh).map((edge) => endOrder(edge, supports));
    checkCells(mesh, isPublished ? "published" : "stable");
    const axes = (mesh.gridLines ?? []).map((lines, axis) =>
      (isPublished ? publishedAxis : stableAxis)(lines, [orders[2 * axis], orders[2 * axis + 1]]),
    );
    return new PlateSpace(mesh, axes, !isPublished, isPublished && !isConvolution ? [GROWTH_WARNING] : []);
  },
};
