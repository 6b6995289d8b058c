import type { SparseMatrix } from "../../../linalg/matrix.js";
import { countUp, pick } from "../../indices.js";
import { pointTaps, type Taps } from "../../stations.js";
import { groupBy } from "../setting.js";
import type { Input, Output, Part } from "./part.js";

type WithRows<Item> = Omit<Item, "taps"> & { readonly rows: SparseMatrix };

const widthOf = ({ rowStart }: SparseMatrix, row: number): number => rowStart[row + 1] - rowStart[row];

function tapsOf(matrix: SparseMatrix, points: Int32Array): Taps {
  const width = widthOf(matrix, points[0]);
  const entries = new Int32Array(points.length * width).map(
    (_, k) => matrix.rowStart[points[Math.floor(k / width)]] + (k % width),
  );
  const dofs = entries.map((entry) => matrix.columnIndex[entry]);
  return pointTaps(width, dofs, pick(matrix.values, entries), points.length);
}

/** The parts of a term whose taps are given as matrices, with a row for each point and a column for each unknown. */
export function partsFromRows(
  inputs: readonly WithRows<Input>[],
  output: WithRows<Output>,
  known: Part["known"],
  describe: Part["describe"],
): Part[] {
  const widths = (point: number): string => [...inputs, output].map(({ rows }) => widthOf(rows, point)).join();
  return groupBy(countUp(output.rows.rows), widths).map((group) => {
    const points = Int32Array.from(group);
    return {
      pointsPerCell: 1,
      measure: new Float64Array(points.length).fill(1),
      inputs: inputs.map(({ rows, ...input }) => ({ ...input, taps: tapsOf(rows, points) })),
      outputs: [output].map(({ rows, ...rest }) => ({ ...rest, taps: tapsOf(rows, points) })),
      known: Object.fromEntries(Object.entries(known).map(([name, values]) => [name, pick(values, points)])),
      describe: (point) => describe(points[point]),
    };
  });
}
