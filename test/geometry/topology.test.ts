import fc from "fast-check";
import { expect, it } from "vitest";
import { differenceOfFacets, unionOfFacets } from "../../src/geometry/facets.js";
import { pointCount } from "../../src/geometry/mesh.js";
import { numberEdges, numberFacets } from "../../src/geometry/topology.js";
import { VertexSets } from "../../src/geometry/vertex-sets.js";
import { example, fixture, side, unitGrid } from "./checks.js";

it("numbers sets of vertices as a map of sorted lists does", () => {
  const triples = fc.array(fc.array(fc.nat(6), { minLength: 3, maxLength: 3 }), { size: "large" });
  fc.assert(
    fc.property(triples, (lists) => {
      const sets = new VertexSets(3, 0);
      const keys = [...new Set(lists.map((list) => list.toSorted().join()))];
      const numbers = lists.map((list) => sets.add(Int32Array.from(list), 0, [0, 1, 2]));
      expect(numbers).toEqual(lists.map((list) => keys.indexOf(list.toSorted().join())));
      expect(keys.map((_, set) => [0, 1, 2].map((i) => sets.vertex(set, i)).join())).toEqual(keys);
      expect(sets.find(Int32Array.of(0, 1, 7), 0, [0, 1, 2])).toBe(-1);
    }),
  );
});

it("counts edges and faces as Euler's formula has them", () => {
  for (const mesh of [unitGrid("tetrahedron", 3), unitGrid("hexahedron", 3), fixture("cube-4-node")]) {
    expect(pointCount(mesh) - numberEdges(mesh).count + numberFacets(mesh).count - mesh.cellCount).toBe(1);
  }
  for (const mesh of [fixture("plate-41"), example("heat-sink")]) {
    expect(pointCount(mesh) - numberEdges(mesh).count + mesh.cellCount).toBe(1);
  }
});

it("joins and subtracts sets of facets", () => {
  const mesh = unitGrid("quadrilateral", 3);
  const [left, right, bottom, top] = ["left", "right", "bottom", "top"].map((name) => side(mesh, name));
  expect(unionOfFacets([left, left])).toEqual(left);
  expect(differenceOfFacets(mesh.boundary, unionOfFacets([right, top, left]))).toEqual(bottom);
  expect(unionOfFacets([]).cells).toHaveLength(0);
});
