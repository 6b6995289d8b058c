// A form's coefficients, the measure and the inverse Jacobian are multiplied into one factor for each pair of reference
// slots. A cell's matrix is then a fixed tensor times those factors (Kirby and Logg, 2006).
import type { Mesh } from "../../geometry/mesh.js";
import { referenceCells } from "../../geometry/reference-cell.js";
import { addProduct, applyTable, multiplyInto } from "../batch-kernels.js";
import { CellBatch } from "../cell-batch.js";
import type { CellGroup } from "../cell-groups.js";
import { PERIODS } from "../cell-kinds.js";
import type { LocalArrays } from "../pattern.js";
import { type Slot, VALUE } from "../space.js";
import type { ReferenceTensor, Tabulation, TensorKind } from "./tabulation.js";

/** The slots that a coefficient multiplies. In a linear form the trial slot is `VALUE`. */
export interface SlotPair {
  readonly test: Slot;
  readonly trial: Slot;
}

/** A form on one group of cells. */
export interface Integrand {
  /** Each at most once. */
  readonly pairs: readonly SlotPair[];
  /** False if the coefficients are the same throughout the group. */
  readonly varies: boolean;
  /** Makes the function that gives each pair's coefficient at the present points of the batch. */
  sampler(batch: CellBatch): () => readonly Float64Array[];
}

/** How to get from the coefficients that are not zero to the local arrays. */
interface Plan extends ReferenceTensor {
  readonly summed: boolean;
  readonly factors: Float64Array;
  readonly results: Float64Array;
  /** For each coefficient: its products with two entries of the inverse Jacobian, and the rows that they add to. */
  readonly terms: readonly { index: number; products: { row: number; left: number; right: number }[] }[];
}

/** Stands for the number 1 among the entries of the inverse Jacobian. */
const UNIT = -1;

function makePlan(
  batch: CellBatch,
  tabulation: Tabulation,
  { pairs, varies }: Integrand,
  present: readonly number[],
  form: TensorKind["form"],
): Plan {
  const { dimension } = batch.mesh;
  const { shape, degree } = tabulation.element;
  const chainRule = (slot: Slot): { slot: number; entry: number }[] =>
    slot === VALUE
      ? [{ slot, entry: UNIT }]
      : Array.from({ length: dimension }, (_, r) => ({ slot: 1 + r, entry: r * dimension + slot - 1 }));
  const referencePairs: [number, number][] = [];
  const rowOf = (a: number, b: number): number => {
    const row = referencePairs.findIndex((pair) => pair[0] === a && pair[1] === b);
    return row >= 0 ? row : referencePairs.push([a, b]) - 1;
  };
  const terms = present.map((index) => ({
    index,
    products: chainRule(pairs[index].test).flatMap((test) =>
      chainRule(pairs[index].trial)
        .filter((trial) => form !== "symmetric" || test.slot <= trial.slot)
        .map((trial) => ({ row: rowOf(test.slot, trial.slot), left: test.entry, right: trial.entry })),
    ),
  }));
  // Linear functions have constant gradients, so that only the mean of a coefficient between two of them matters.
  const onlyMeansMatter =
    tabulation.galerkin &&
    degree === 1 &&
    referenceCells[shape].simplex &&
    referencePairs.every(([a, b]) => a !== VALUE && (b !== VALUE || form === "linear"));
  const summed = batch.group.affine && (!varies || onlyMeansMatter);
  const { table, layout } = tabulation.tensor({ pairs: referencePairs, form, summed });
  const [factors, results] = [table.columns, table.rows].map((rows) => new Float64Array(rows * batch.capacity));
  return { table, layout, summed, factors, results, terms };
}

function vanishes(values: Float64Array, count: number): boolean {
  for (let k = 0; k < count; k++) if (values[k] !== 0) return false;
  return true;
}

function agree(a: Float64Array, b: Float64Array, count: number): boolean {
  if (a !== b) for (let k = 0; k < count; k++) if (a[k] !== b[k]) return false;
  return true;
}

/** Makes the function that computes the local arrays of a batch's present cells, unless they are all zero. */
function integrator(
  batch: CellBatch,
  tabulation: Tabulation,
  integrand: Integrand,
  bilinear: boolean,
): () => Plan | undefined {
  const { pairs } = integrand;
  const sample = integrand.sampler(batch);
  const mirrors = pairs.map(({ test, trial }) => pairs.findIndex((pair) => pair.test === trial && pair.trial === test));
  const indices = [...pairs.keys()];
  const plans = new Map<string, Plan>();
  const [ones, mean, weighted] = [batch.allocate().fill(1), batch.allocate(), batch.allocate()];

  return () => {
    const coefficients = sample();
    const present = indices.filter((k) => !vanishes(coefficients[k], batch.size));
    if (present.length === 0) return undefined;
    const mirrored = (k: number): boolean =>
      mirrors[k] >= 0 && agree(coefficients[k], coefficients[mirrors[k]], batch.size);
    const form = !bilinear ? "linear" : tabulation.galerkin && present.every(mirrored) ? "symmetric" : "bilinear";
    const key = form + present;
    const plan = plans.get(key) ?? makePlan(batch, tabulation, integrand, present, form);
    plans.set(key, plan);

    const { table, summed, factors, results } = plan;
    const { measure, inverse } = batch.metric();
    const cells = batch.cells.length;
    const count = summed ? cells : batch.size;
    if (!summed) {
      batch.spread(measure);
      if (present.some((k) => pairs[k].test !== VALUE || pairs[k].trial !== VALUE)) {
        for (const entry of inverse) batch.spread(entry);
      }
    }
    factors.fill(0, 0, table.columns * cells);
    for (const { index, products } of plan.terms) {
      const averaged = count < batch.size;
      if (averaged) applyTable(tabulation.mean, coefficients[index], cells, mean);
      multiplyInto(weighted, averaged ? mean : coefficients[index], measure, count);
      for (const { row, left, right } of products) {
        const a = left === UNIT ? ones : inverse[left];
        addProduct(factors, row * count, weighted, a, right === UNIT ? ones : inverse[right], count);
      }
    }
    applyTable(table, factors, cells, results, 1, table.rows);
    return plan;
  };
}

/** The most cells that are handed on at once, when they share few local arrays. */
const RUN = 4096;

/**
 * Takes cells from the start of `cells` while their originals fit in `distinct`. Writes each cell's place among those
 * to `places`, and returns the numbers of cells and of originals.
 */
function findOriginals(
  cells: Int32Array,
  originals: Int32Array,
  period: number,
  distinct: Int32Array,
  places: Int32Array,
): [taken: number, found: number] {
  let found = 0;
  let taken = 0;
  for (; taken < cells.length; taken++) {
    const original = originals[cells[taken]];
    const oldest = original === cells[taken] ? found : Math.max(0, found - period);
    let place = found - 1;
    while (place >= oldest && distinct[place] !== original) place--;
    if (place < oldest) {
      if (found === distinct.length) break;
      place = found++;
      distinct[place] = original;
    }
    places[taken] = place;
  }
  return [taken, found];
}

/** Computes the matrices, or the vectors, of all cells of a group, and hands them to `add` some cells at a time. */
export function forLocalArrays(
  mesh: Mesh,
  group: CellGroup,
  tabulation: Tabulation,
  integrand: Integrand,
  bilinear: boolean,
  add: (arrays: LocalArrays) => void,
): void {
  const { varies } = integrand;
  const batch = new CellBatch(mesh, group, group.affine && !varies ? tabulation.mapAtOnePoint : tabulation.map);
  const integrate = integrator(batch, tabulation, integrand, bilinear);
  const places = new Int32Array(Math.min(RUN, group.cells.length));
  const addCells = (cells: Int32Array): void => {
    const plan = integrate();
    if (plan) add({ cells, places, stride: plan.table.rows, layout: plan.layout, values: plan.results });
  };
  if (varies) {
    for (let c = 0; c < batch.capacity; c++) places[c] = c;
    batch.sweep(() => addCells(batch.cells));
    return;
  }
  const distinct = new Int32Array(batch.capacity);
  const period = PERIODS[tabulation.element.shape];
  for (let rest = group.cells; rest.length > 0; ) {
    const [taken, found] = findOriginals(rest.subarray(0, RUN), group.originals, period, distinct, places);
    batch.moveTo(distinct.subarray(0, found));
    addCells(rest.subarray(0, taken));
    rest = rest.subarray(taken);
  }
}
