import type { MeasureAtom } from "../../equation/atoms.js";
import { regionOf } from "../../equation/symbols.js";
import { type Bindings, compile } from "../../expression/compile.js";
import { AXES, type Expression, symbol } from "../../expression/tree.js";
import { cellAddress } from "../../geometry/cell-map.js";
import { createLocator } from "../../geometry/locate.js";
import type { Mesh } from "../../geometry/mesh.js";
import { pointsPerCell } from "../../geometry/reference-cell.js";
import type { FieldSymbol, Space, SparseRow } from "../space.js";
import { remembered } from "../stations.js";
import type { Setting } from "./setting.js";

/** The largest value of a function, and where it is taken. */
export interface Peak {
  readonly value: number;
  readonly point: readonly number[];
}

export type PeakFinder = (fields: readonly FieldSymbol[], bindings: Bindings) => Peak;

const SAMPLES_PER_CELL = 2;
/** For a space with few cells of a high degree. */
const FEWEST_SAMPLES = 64;
/** A peak between two samples may beat the best sample. */
const REFINED_PEAKS = 3;
const HALVINGS = 24;
const MOST_KEPT_POINTS = 10_000;

/** How much of a line a cell spans at most. */
function spanOf(mesh: Mesh, cell: number, direction: readonly number[]): number {
  const { block, index } = cellAddress(mesh, cell);
  const width = pointsPerCell(block);
  const heights = Array.from(block.nodes.subarray(index * width, (index + 1) * width), (node) =>
    direction.reduce((sum, part, axis) => sum + part * mesh.points[node * mesh.dimension + axis], 0),
  );
  return (Math.max(...heights) - Math.min(...heights)) / Math.hypot(...direction) ** 2;
}

/** Samples every cell that the line crosses, and closes in on the best peaks by halving. */
function alongLine(
  space: Space,
  operand: Expression,
  [from, to]: readonly (readonly number[])[],
  isLinear: boolean,
): PeakFinder {
  const { mesh } = space;
  const direction = to.map((end, axis) => end - from[axis]);
  const pointAt = (s: number): number[] => from.map((start, axis) => start + s * direction[axis]);
  const locate = createLocator(mesh);
  const spanAt = (s: number): number => spanOf(mesh, locate(pointAt(s)).cell, direction);
  const samples: number[] = [];
  for (let s = 0; samples.at(-1) !== 1; ) {
    samples.push(s);
    s = Math.min(1, s + Math.min(spanAt(s) / SAMPLES_PER_CELL, 1 / FEWEST_SAMPLES));
  }
  const siteAt = (s: number): { known: Bindings; rowOf(slot: number): SparseRow } => {
    const point = pointAt(s);
    const known = Object.fromEntries(AXES.map((name, axis) => [name, point[axis] ?? 0]));
    for (const name of operand.symbols) {
      const cells = mesh.regions.get(regionOf(name) ?? "");
      if (cells) known[name] = Number(cells.includes(locate(point).cell));
    }
    return { known, rowOf: remembered((slot: number) => space.pointRow(point, slot)) };
  };
  const sites = new Map<number, ReturnType<typeof siteAt>>();
  const [evaluator, result] = [compile([operand]), new Float64Array(1)];
  return (fields, bindings) => {
    if (sites.size > samples.length + MOST_KEPT_POINTS) sites.clear();
    const valueAt = (s: number): number => {
      const site = sites.get(s) ?? siteAt(s);
      sites.set(s, site);
      const inputs = { ...bindings, ...site.known };
      for (const field of fields) {
        const { dofs, weights } = site.rowOf(field.slot);
        inputs[field.symbol] = weights.reduce((sum, weight, k) => sum + weight * field.dofs[dofs[k]], 0);
      }
      evaluator.fill(inputs, 1, [result]);
      return result[0];
    };
    const values = samples.map(valueAt);
    if (values.some(Number.isNaN)) return { value: Number.NaN, point: from.map(() => Number.NaN) };
    const peaks = [...values.keys()]
      .filter((k) => !(values[k - 1] > values[k] || values[k + 1] > values[k]))
      .sort((a, b) => values[b] - values[a]);
    const refined = peaks.slice(0, REFINED_PEAKS).map((k) => {
      let [best, value] = [samples[k], values[k]];
      let reach = Math.max(best - (samples[k - 1] ?? best), (samples[k + 1] ?? best) - best);
      for (let count = 0; count < HALVINGS; count++) {
        reach /= 2;
        for (const s of [Math.max(0, best - reach), Math.min(1, best + reach)]) {
          const other = valueAt(s);
          if (other > value) [best, value] = [s, other];
        }
      }
      return { value, best };
    });
    const { value, best } = refined.reduce((most, peak) => (peak.value > most.value ? peak : most));
    const span = spanAt(best);
    if (!isLinear || best - span < 0 || best + span > 1) return { value, point: pointAt(best) };
    // Linear elements peak on an edge, up to half a cell off. The parabola through the neighbours peaks in between.
    const [before, after] = [value - valueAt(best - span), value - valueAt(best + span)].map(Math.abs);
    return { value, point: pointAt(best + ((span / 2) * (before - after)) / (before + after || 1)) };
  };
}

function overNodes(space: Space, operand: Expression, where: MeasureAtom["where"]): PeakFinder {
  const nodes = space.nodes(where);
  const coordinates = AXES.slice(0, space.mesh.dimension).map((name) => nodes.tabulate(symbol(name)));
  return (fields, bindings) => {
    const values = nodes.tabulate(operand, bindings, fields, "max");
    const best = values.reduce((most, value, k) => (value > values[most] ? k : most), 0);
    return { value: values[best], point: coordinates.map((along) => along[best]) };
  };
}

/** Finds the largest value of an expression along a line, or else over the nodes. */
export function peakFinder({ problem, space }: Setting, operand: Expression, where: MeasureAtom["where"]): PeakFinder {
  const isLinear = problem.space.method === "fd" || problem.space.options.degree === 1;
  return where.line ? alongLine(space, operand, where.line, isLinear) : overNodes(space, operand, where);
}
