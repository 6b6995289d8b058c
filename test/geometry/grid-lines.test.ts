import { expect, test } from "vitest";
import { grid } from "../../src/geometry/grid.js";
import { referenceCells } from "../../src/geometry/reference-cell.js";
import { refine } from "../../src/geometry/refine.js";
import { scale } from "../../src/geometry/scale.js";

test.each(Object.values(referenceCells))(
  "a refined and scaled $shape grid has the finer grid's lines and points",
  (cell) => {
    const { shape, dimension } = cell;
    const cells = [1, 2, 4].slice(0, dimension);
    const refined = scale(refine(grid({ extent: Array(dimension).fill([0, 1]), cells, shape }), 2), 4);
    const finer = grid({ extent: Array(dimension).fill([0, 4]), cells: cells.map((count) => 4 * count), shape });
    expect(refined.gridLines).toEqual(finer.gridLines);
    expect(refined.points).toEqual(finer.points);
  },
);
