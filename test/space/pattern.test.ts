import fc from "fast-check";
import { expect, it } from "vitest";
import { applyTable, table } from "../../src/space/batch-kernels.js";
import { addMatrices, buildPattern, type CellDofs, zeroMatrix } from "../../src/space/pattern.js";
import { InputError } from "../../src/support/errors.js";

/** Adds the matrix (1, 2, 3, …) for every cell, and compares with a dense sum. */
function expectDenseSum(size: number, blocks: CellDofs[]): void {
  const pattern = buildPattern(size, blocks);
  const matrix = zeroMatrix(pattern);
  const dense = new Float64Array(size * size);
  blocks.forEach((block, b) => {
    const { width, dofs } = block;
    const [cells, layout] = [dofs.length / width, width ** 2].map((length) => Int32Array.from({ length }, (_, k) => k));
    const values = Float64Array.from(layout, (k) => k + 1);
    addMatrices(matrix, block, pattern.offsets[b], {
      cells,
      places: cells.map(() => 0),
      stride: width ** 2,
      layout,
      values,
    });
    for (const cell of cells) {
      for (const k of layout)
        dense[dofs[cell * width + Math.floor(k / width)] * size + dofs[cell * width + (k % width)]] += k + 1;
    }
  });
  const filled = [...dense.keys()].filter((k) => dense[k] > 0);
  expect([...matrix.values]).toEqual(filled.map((k) => dense[k]));
  expect([...matrix.columnIndex]).toEqual(filled.map((k) => k % size));
}

it("sums cells' matrices as a dense matrix would", () => {
  const block = fc
    .integer({ min: 1, max: 5 })
    .chain((width) =>
      fc
        .array(fc.array(fc.nat(11), { minLength: width, maxLength: width }))
        .map((cells) => ({ width, dofs: Int32Array.from(cells.flat()) })),
    );
  fc.assert(fc.property(fc.array(block, { minLength: 1, maxLength: 3 }), (blocks) => expectDenseSum(12, blocks)));
});

it.each([256, 257])("takes a row of %i entries", (size) => {
  expectDenseSum(size, [{ width: 2, dofs: new Int32Array(2 * size).map((_, k) => (k % 2) * (k >> 1)) }]);
});

it("refuses indices that are out of range", () => {
  expect(() => buildPattern(2, [{ width: 2, dofs: Int32Array.of(0, 2) }])).toThrow(InputError);
  expect(() =>
    applyTable(
      table(2, 2, () => 1),
      new Float64Array(5),
      3,
      new Float64Array(6),
    ),
  ).toThrow(InputError);
  expect(() =>
    applyTable(
      table(2, 2, () => 1),
      new Float64Array(6),
      3,
      new Float64Array(5),
    ),
  ).toThrow(InputError);
});
