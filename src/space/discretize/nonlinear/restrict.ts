import { countUp, pick } from "../../indices.js";
import { remembered, renumbering, type Taps } from "../../stations.js";
import type { Part } from "./part.js";
import type { Extent } from "./pattern.js";

/** The indices of some cells' entries in an array that has `width` for each cell. */
function entriesOf(cells: Int32Array, width: number): Int32Array {
  const entries = new Int32Array(cells.length * width);
  for (let c = 0, k = 0; c < cells.length; c++) for (let i = 0; i < width; i++) entries[k++] = cells[c] * width + i;
  return entries;
}

function onCells(part: Part, cells: Int32Array): Part {
  const cellCount = part.measure.length / part.pointsPerCell;
  if (cells.length === cellCount) return part;
  const points = entriesOf(cells, part.pointsPerCell);
  const dofsOf = remembered((dofs: Int32Array) => entriesOf(cells, dofs.length / cellCount).map((k) => dofs[k]));
  const cut = (taps: Taps): Taps => ({ ...taps, dofs: dofsOf(taps.dofs), starts: cells.map((c) => taps.starts[c]) });
  return {
    pointsPerCell: part.pointsPerCell,
    measure: pick(part.measure, points),
    inputs: part.inputs.map((input) => ({ ...input, taps: cut(input.taps) })),
    outputs: part.outputs.map((output) => ({ ...output, taps: cut(output.taps) })),
    known: Object.fromEntries(Object.entries(part.known).map(([name, values]) => [name, pick(values, points)])),
    describe: (point) => part.describe(points[point]),
  };
}

/** The cells that touch some distinct rows, with those rows and the columns that they read numbered from 0. */
export function restrictParts(
  parts: readonly Part[],
  extent: Extent,
  rows: Int32Array,
): { parts: Part[]; extent: Extent; columns: Int32Array } {
  const rowNumbers = new Int32Array(extent.columns).fill(rows.length);
  for (const [k, row] of rows.entries()) rowNumbers[row] = k;
  const kept = parts.flatMap((part) => {
    const touches = new Uint8Array(part.measure.length / part.pointsPerCell);
    const outputs = part.outputs.filter(({ taps: { dofs, width } }) => {
      let isWanted = false;
      for (let k = 0; k < dofs.length; k++) {
        if (rowNumbers[dofs[k]] === rows.length) continue;
        touches[Math.floor(k / width)] = 1;
        isWanted = true;
      }
      return isWanted;
    });
    const inputs = part.inputs.filter(({ symbol }) => outputs.some(({ expression }) => expression.symbols.has(symbol)));
    const cells = countUp(touches.length).filter((cell) => touches[cell]);
    return cells.length > 0 ? [onCells({ ...part, inputs, outputs }, cells)] : [];
  });
  const isRead = new Uint8Array(extent.columns);
  for (const { dofs } of kept.flatMap(({ inputs }) => inputs.map(({ taps }) => taps)))
    for (let k = 0; k < dofs.length; k++) isRead[dofs[k]] = 1;
  const columns = countUp(extent.columns).filter((column) => isRead[column]);
  const columnNumbers = new Int32Array(extent.columns);
  for (const [k, column] of columns.entries()) columnNumbers[column] = k;
  const [toRows, toColumns] = [renumbering(rowNumbers), renumbering(columnNumbers)];
  return {
    parts: kept.map((part) => ({
      ...part,
      inputs: part.inputs.map((input) => ({ ...input, taps: toColumns(input.taps) })),
      outputs: part.outputs.map((output) => ({ ...output, taps: toRows(output.taps) })),
    })),
    extent: {
      rows: rows.length,
      free: columns.filter((column) => column < extent.free).length,
      columns: columns.length,
    },
    columns,
  };
}
