// Mixed finite volume elements for beams (Wang, Jiang, Zhu and Yin 2022). The curvature w = −u″ is linear on each cell
// too, and both −u″ = w and −w″ = u⁗ are integrated over the control volumes: M w = K u, and u⁗ gives K w. With w
// eliminated, a scheme sees the deflection alone and the stiffness K M⁻¹ K, which is never written out to step with.
import { BILAPLACIAN } from "../../../equation/atoms.js";
import { ONE } from "../../../expression/tree.js";
import { differenceOfFacets } from "../../../geometry/facets.js";
import type { CondensedMatrix, SparseMatrix } from "../../../linalg/matrix.js";
import { sparseProduct, toSparse } from "../../../linalg/sparse/build.js";
import { sparseTranspose } from "../../../linalg/sparse/matrix.js";
import { fieldFrame, sparseSummands } from "../../../linalg/tensor/from-sparse.js";
import { kroneckerMatrix } from "../../../linalg/tensor/kronecker.js";
import { InputError } from "../../../support/errors.js";
import { delegate, partition, testedMeans } from "../../delegate.js";
import { countUp, selection } from "../../indices.js";
import { type Slot, type Space, type SpaceMethod, type SupportedEdges, VALUE } from "../../space.js";

const SLOPE: Slot = 1;

/** The curvature vanishes at an end that is not clamped. At a clamped one its equation holds, with a slope of zero. */
function bending(space: Space, { clamped }: SupportedEdges): CondensedMatrix {
  const { boundary } = space.mesh;
  if (differenceOfFacets(clamped, boundary).cells.length > 0)
    throw new InputError("finite volume elements clamp a beam at its ends only");
  const hinges = new Set(space.dofsOn({ facets: differenceOfFacets(boundary, clamped) }));
  const bent = selection(
    countUp(space.size).filter((dof) => !hinges.has(dof)),
    space.size,
  );
  if (bent.rows === 0) throw new InputError("a beam of one cell cannot bend", { hint: "Use more cells." });
  const rowsOf = (slot: Slot): SparseMatrix =>
    sparseProduct(bent, toSparse(space.operator([{ entries: [{ test: slot, trial: slot, coefficient: ONE }] }])));
  const outerTranspose = rowsOf(SLOPE);
  const inner = sparseProduct(rowsOf(VALUE), sparseTranspose(bent));
  return { kind: "condensed", rows: space.size, outer: sparseTranspose(outerTranspose), outerTranspose, inner };
}

function beamSpace(space: Space, edges: SupportedEdges): Space {
  const frame = fieldFrame([new Float64Array(space.size).fill(1)]);
  const right = { axis: 0, matrix: bending(space, edges) };
  return {
    ...delegate(space),
    operator(integrals, bindings) {
      const { taken, left } = partition(integrals, (trial) => trial === BILAPLACIAN);
      const others = left.length > 0 ? sparseSummands(frame, toSparse(space.operator(left, bindings))) : [];
      const rigidities = taken.map(({ coefficient }) => testedMeans(space, coefficient, bindings));
      return kroneckerMatrix(frame, [
        ...(others ?? []),
        ...rigidities.map((diagonal) => ({ row: 0, column: 0, right, diagonal })),
      ]);
    },
  };
}

/** The method of finite volume elements, with `bilap` on intervals. */
export function withBeams(method: SpaceMethod): SpaceMethod {
  return {
    ...method,
    features: [...(method.features ?? []), "bilap"],
    build(mesh, options, edges, use) {
      if (edges && mesh.dimension > 1) {
        throw new InputError("finite volume elements take bilap on an interval only", {
          hint: "For a plate, take the method gd or iga.",
        });
      }
      const space = method.build(mesh, options, undefined, use);
      return edges ? beamSpace(space, edges) : space;
    },
  };
}
