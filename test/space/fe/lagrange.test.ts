import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { regionSymbol } from "../../../src/equation/symbols.js";
import { add, call, constant, multiply, ONE, scale, subtract, symbol, ZERO } from "../../../src/expression/tree.js";
import { LagrangeSpace } from "../../../src/space/fe/lagrange.js";
import { checkPatternSize } from "../../../src/space/pattern.js";
import { axes, coordinates, distance, mass, normals, stiffness, times, total, transposedValues } from "../forms.js";
import { curved, distorted, ELEMENTS, unitMesh } from "../meshes.js";

const [x] = coordinates;
const spaces = fc
  .tuple(fc.constantFrom(...ELEMENTS), fc.constantFrom(unitMesh, distorted, curved), fc.integer({ min: 1, max: 3 }))
  .map(([{ kind, degree }, make, cells]) => new LagrangeSpace(make(kind, cells), degree));

describe("matrices", () => {
  it("share a sorted pattern, are exactly symmetric and have the right row sums", () => {
    const property = fc.property(spaces, fc.constantFrom(ONE, call("exp", x)), (space, k) => {
      const [m, a] = [mass(k), stiffness(space.mesh.dimension, k)].map((form) => space.operator([form]));
      expect(m.rowStart === a.rowStart && m.columnIndex === a.columnIndex).toBe(true);
      const starts = new Set(m.rowStart);
      expect(m.columnIndex.every((j, at) => starts.has(at) || j > m.columnIndex[at - 1])).toBe(true);
      for (const matrix of [m, a]) expect(distance(matrix.values, transposedValues(matrix))).toBe(0);
      const ones = space.interpolate(ONE);
      expect(distance(times(a, ones), space.interpolate(ZERO))).toBeLessThan(1e-12);
      expect(distance(times(m, ones), space.load([{ entries: [{ slot: 0, coefficient: k }] }]))).toBeLessThan(1e-14);
    });
    fc.assert(property, { numRuns: 25 });
  });

  it("are the same with constant coefficients as point by point", () => {
    const disguisedOne = call("if", call("less", x, constant(9)), ONE, ZERO);
    const numbers = fc.array(fc.integer({ min: -2, max: 2 }), { minLength: 16, maxLength: 16 });
    const property = fc.property(spaces, numbers, fc.boolean(), (space, c, onBoundary) => {
      const slots = [0, ...axes(space.mesh.dimension).map((a) => a + 1)];
      const [fast, general] = [ONE, disguisedOne].map((one) => {
        const entries = slots.flatMap((test) =>
          slots.map((trial) => ({ test, trial, coefficient: scale(c[4 * test + trial], one) })),
        );
        return space.operator([{ entries, facets: onBoundary ? space.mesh.boundary : undefined }]).values;
      });
      expect(distance(fast, general)).toBeLessThan(1e-11);
    });
    fc.assert(property, { numRuns: 20 });
  });

  it("are refused when too large", () => {
    expect(() => checkPatternSize(3e9, 4e9)).toThrow(/32-bit/);
    expect(() => checkPatternSize(1e8, 2e8, 1e9)).toThrow(/2.20 GB.*1.00 GB\nUse fewer cells/);
  });
});

describe("regions", () => {
  const square = unitMesh("quadrilateral", 80);
  const all = Int32Array.from({ length: square.cellCount }, (_, cell) => cell);
  const regions = new Map([
    ["east", all.filter((cell) => cell % 80 >= 40)],
    ["south", all.slice(0, 3200)],
  ]);
  const space = new LagrangeSpace({ ...square, regions }, 1);
  const [east, south] = ["east", "south"].map((name) => symbol(regionSymbol(name)));

  it("may overlap, and take bindings", () => {
    const k = add(multiply(symbol("k"), east), multiply(east, south));
    expect(total(space.operator([mass(k)], { k: 3 }).values)).toBeCloseTo(1.75, 11);
    expect(space.integrate([k], [], { k: 3 }, { facets: square.boundary })[0]).toBeCloseTo(7, 12);
  });

  it("hide what has no value outside them", () => {
    const root = call("power", subtract(x, constant(0.5)), constant(0.5));
    expect(total(space.operator([mass(multiply(east, root))]).values)).toBeCloseTo(Math.SQRT2 / 6, 4);
    expect(() => space.operator([mass(root)])).toThrow(/point \(0.00\d+, 0.00\d+\) is NaN/);
  });

  it("are those of a facet's own cell in interpolation", () => {
    const inner = { cells: Int32Array.of(39), local: Uint8Array.of(1) };
    expect([...space.interpolate(add(east, scale(2, normals[0])), {}, inner)]).toEqual([2, 2]);
    expect([...space.interpolate(east, {}, { cells: Int32Array.of(40), local: Uint8Array.of(3) })]).toEqual([1, 1]);
  });
});

it.each(ELEMENTS)("draws degree $degree on $kind cells", ({ kind, degree }) => {
  for (const make of [distorted, curved]) {
    const space = new LagrangeSpace(make(kind, 2), degree);
    const { mesh, rows } = space.picture();
    expect(mesh.blocks[0].order).toBe(degree === 2 || (degree === 1 && make === curved) ? 2 : 1);
    const [drawn, u] = [new LagrangeSpace(mesh, mesh.blocks[0].order), space.interpolate(x)];
    const outflow = drawn.integrate([multiply(x, normals[0])], [], {}, { facets: mesh.boundary })[0];
    expect(outflow).toBeCloseTo(drawn.integrate([ONE], [])[0], 12);
    expect(outflow).toBeCloseTo(space.integrate([ONE], [])[0], make === curved && degree === 3 ? 2 : 12);
    // Linear functions follow the chords of curved cells.
    expect(distance(times(rows, u), drawn.interpolate(x))).toBeLessThan(degree === 1 && make === curved ? 0.1 : 1e-14);
  }
});
