import { isSpatial } from "../../equation/symbols.js";
import { dependsOn } from "../../expression/tree.js";
import { facetCentres } from "../../geometry/centres.js";
import { formatPoint } from "../../geometry/extent.js";
import { differenceOfFacets, unionOfFacets } from "../../geometry/facets.js";
import type { Mesh } from "../../geometry/mesh.js";
import { breaksOf, continuityAt } from "../../geometry/nurbs/basis.js";
import type { KnotSpans } from "../../geometry/nurbs/span-mesh.js";
import { InputError } from "../../support/errors.js";
import type { BilinearIntegral, SupportedEdges } from "../space.js";
import type { Placed } from "./blocks.js";
import { LAPLACIAN } from "./slots.js";

/** ∫ Δu Δv needs functions with a continuous gradient. */
export function checkSmooth({ patches, interfaces, collapsed }: KnotSpans, degree: number, continuity: number): void {
  if (continuity < 1) {
    throw new InputError(`bilap needs continuous slopes, which degree ${degree} with continuity 0 does not give`, {
      hint: "Take a degree of 2 or more, and a continuity of 1 or more.",
    });
  }
  const hint = "Describe the domain by one smooth patch.";
  if (patches.length > 1 || interfaces.length > 0) {
    throw new InputError("bilap needs continuous slopes, and patches are joined by their values alone", { hint });
  }
  const [{ label, bases }] = patches;
  if (collapsed.length > 0) {
    throw new InputError(`bilap needs continuous slopes, but side ${collapsed[0].side + 1} of ${label} is collapsed`, {
      hint,
    });
  }
  bases.forEach((basis, axis) => {
    const kink = breaksOf(basis).find((knot) => continuityAt(basis, knot) === 0);
    if (kink === undefined) return;
    throw new InputError(
      `bilap needs continuous slopes, but ${label} may have a kink at ${kink} of the way along direction ${axis + 1}`,
      { hint: `A knot inside must stand fewer times than the degree. ${hint}` },
    );
  });
}

/**
 * The natural conditions of ∫ Δu Δv are Δu = 0 and ∂ₙΔu = 0. They are those of a beam. Of a plate they are right only
 * on a straight edge that is held, since elsewhere its moment and shear depend on Poisson's ratio.
 */
export function checkEdges(mesh: Mesh, edges: SupportedEdges, simplySupported: readonly Placed[]): void {
  if (mesh.dimension === 1) return;
  const free = differenceOfFacets(mesh.boundary, unionOfFacets([edges.clamped, edges.simplySupported]));
  if (free.cells.length > 0) {
    const point = formatPoint([...facetCentres(mesh, free).subarray(0, mesh.dimension)]);
    throw new InputError(`the plate's edge at ${point} is neither clamped nor simply-supported`, {
      hint: "Make it one or the other: the conditions on a free edge depend on Poisson's ratio, which bilap lacks.",
    });
  }
  for (const { block } of simplySupported) {
    const components = block.normal?.components ?? [];
    const bent = block.map.weight.findIndex((_, q) => components.some((n) => Math.abs(n[q] - n[0]) > 1e-5));
    if (bent < 0) continue;
    throw new InputError(`the simply supported edge at ${formatPoint(block.map.point(bent))} is curved`, {
      hint: "Clamp it, or make it straight: the moment on a curved edge depends on Poisson's ratio, which bilap lacks.",
    });
  }
}

/** The integral with c Δ²u v turned into c Δu Δv. On facets that leaves nothing to take. */
export function byParts(integral: BilinearIntegral): BilinearIntegral {
  const entries = integral.entries.map((entry) => {
    if (entry.trial !== LAPLACIAN) return entry;
    if (integral.facets) throw new InputError("bilap has no value on a side");
    if (dependsOn(entry.coefficient, isSpatial)) {
      throw new InputError("the factor in front of bilap varies in space", { hint: "Divide the equation by it." });
    }
    return { ...entry, test: LAPLACIAN };
  });
  return { ...integral, entries };
}
