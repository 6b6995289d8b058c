import type { Bindings } from "../../expression/compile.js";
import { columnRange } from "../../linalg/dense/matrix.js";
import { vectorProduct } from "../../linalg/dense/products.js";
import { column, type DenseMatrix, type SparseMatrix } from "../../linalg/matrix.js";
import type { Discretization } from "../../space/discretization.js";
import { secondFieldOf } from "../../space/mixed/second-field.js";
import { InputError } from "../../support/errors.js";
import { schemeNamed } from "../../time/schemes.js";
import type { Journal } from "../journal.js";
import type { Inputs } from "../online/data.js";
import { type OrthonormalSet, sideBySide } from "../orthonormal-set.js";
import type { Pod } from "../pod.js";
import type { SnapshotOptions } from "../pod-options.js";
import { StreamingPod } from "../streaming-pod.js";
import { asSparse, type FullParts } from "./full-order.js";
import type { Training } from "./training.js";

/** Full runs that are made elsewhere, in the order of the points, each compressed to within the tolerance. */
export type Runs = (points: readonly Bindings[], tolerance: number) => AsyncIterable<Pod>;

/** A direction that is a smaller part of a vector than this is not told from rounding. */
export const INDEPENDENT = 1e-13;

/** An orthonormal basis whose members each lie in one field. */
export class FieldBasis {
  readonly fields: number[] = [];
  private readonly distinct: readonly number[];

  constructor(
    readonly set: OrthonormalSet,
    private readonly fieldOf: Int32Array,
  ) {
    this.distinct = [...new Set(fieldOf)].sort((a, b) => a - b);
  }

  /** Takes in each field of the vectors on its own: joint modes would give a mixed model no stable projection. */
  append(vectors: DenseMatrix): void {
    const { set, fieldOf, distinct } = this;
    for (const field of distinct) {
      const isOfField = (entry: number, k: number): number => (fieldOf[k % set.size] === field ? entry : 0);
      const values = distinct.length > 1 ? vectors.values.map(isOfField) : vectors.values;
      set.appendRelative({ ...vectors, values }, INDEPENDENT);
      while (this.fields.length < set.count) this.fields.push(field);
    }
  }

  /** Keeps their order, and returns the count of members after each. */
  appendInTurn(vectors: DenseMatrix): number[] {
    return Array.from({ length: vectors.columns }, (_, j) => {
      this.append(columnRange(vectors, j, j + 1));
      return this.set.count;
    });
  }
}

/** For each free unknown, the number of the space that it belongs to. */
export function spacesOf(discretization: Discretization, { separate }: SnapshotOptions): Int32Array {
  const spaces = new Int32Array(discretization.model.size);
  const second = secondFieldOf(discretization);
  if (second && separate === false) {
    throw new InputError("the fields of a mixed method need spaces of their own: joint modes can grow without limit", {
      hint: 'Leave out "separate".',
    });
  }
  for (const index of second?.indices ?? []) spaces[index] = 1;
  if (second || !separate) return spaces;
  const picture = discretization.picture();
  if (!picture) throw new InputError('"separate" needs unknowns on a mesh', { hint: "Leave it out." });
  for (const [k, { components }] of picture.fields.entries()) {
    for (const { columnIndex, values } of components.map(asSparse))
      for (const [at, index] of columnIndex.entries()) if (values[at] !== 0 && index < spaces.length) spaces[index] = k;
  }
  return spaces;
}

/** The weight of each step that gives a snapshot. */
function weightsByStep(times: Float64Array, { window, stride = 1, weights }: SnapshotOptions): Map<number, number> {
  const end = times[times.length - 1];
  const [from, to] = window ?? [0, end];
  const steps = [...times.keys()]
    .filter((n) => times[n] >= from - 1e-9 * end && times[n] <= to + 1e-9 * end)
    .filter((_, k) => k % stride === 0);
  if (steps.length === 0)
    throw new InputError(`the window from ${from} to ${to} holds no step of the run, which goes from 0 to ${end}`);
  const span = (k: number): number => (times[steps[k + 1] ?? steps[k]] - times[steps[k - 1] ?? steps[k]]) / 2;
  return new Map(steps.map((n, k) => [n, weights === "trapezoid" && steps.length > 1 ? span(k) : 1]));
}

/** The number of modes that a rule keeps. */
function rankOf(values: Float64Array, rule: "sum" | "squares" | "tail", cutoff: number): number {
  const sizes = values.map((value) => (rule === "sum" ? value : value * value));
  const allowed = rule === "tail" ? cutoff * cutoff : cutoff * sizes.reduce((sum, size) => sum + size, 0);
  let count = sizes.length;
  for (let tail = 0; count > 1 && tail + sizes[count - 1] <= allowed; ) tail += sizes[--count];
  return count;
}

function* expanded({ modes, coefficients }: Pod): Generator<{ values: Float64Array }> {
  for (let n = 0; n < coefficients.columns; n++)
    yield { values: modes.columns > 0 ? vectorProduct(modes, column(coefficients, n)) : new Float64Array(modes.rows) };
}

/** The mean, if it was asked for, and the POD modes of the chosen snapshots. */
export interface SnapshotModes {
  readonly gram?: SparseMatrix;
  /** Those that must answer, which are none unless a rank or its rule was given, and the others. */
  readonly answering: DenseMatrix;
  readonly others: DenseMatrix;
  readonly hasRank: boolean;
  /** How closely they span the snapshots. */
  readonly fraction: number;
}

export async function snapshotModes(
  full: FullParts & { inputs: Pick<Inputs, "times" | "scheme"> },
  energy: SparseMatrix,
  { points, pace }: Pick<Training, "points" | "pace">,
  options: SnapshotOptions & { tolerance: number; most: number; runs?: Runs; journal?: Journal },
): Promise<SnapshotModes> {
  const { model } = full;
  const { times, scheme } = full.inputs;
  const { tolerance, most, rank = "bound", cutoff = rank === "squares" ? tolerance ** 2 : tolerance } = options;
  const gram = { energy, l2: full.product, euclidean: undefined }[options.product ?? "energy"];
  const weights = weightsByStep(times, options);
  const last = [...weights.keys()][weights.size - 1];
  const fraction = Math.max(1e-14, 1e-4 * Math.min(tolerance, rank === "squares" ? Math.sqrt(cutoff) : cutoff));
  const pod = new StreamingPod(model.size, gram, fraction, most);
  async function* runs(): AsyncGenerator<Iterable<{ values: Float64Array }>> {
    if (options.runs) for await (const run of options.runs(points, fraction)) yield expanded(run);
    const run = { times, options: scheme.options, solver: { method: "direct" as const } };
    for (const parameters of options.runs ? [] : points)
      yield schemeNamed(scheme.name).states(model, { ...run, parameters });
  }
  // Snapshots are numbered through all the runs. A resumed run has those before `next` already.
  let [done, next] = [0, 0];
  const saved = options.journal?.keeper?.keep("snapshots", () => ({ arrays: [[next], ...pod.describe()] }));
  if (saved) {
    next = saved.arrays[0][0];
    pod.restore(saved.arrays.slice(1));
  }
  for await (const states of runs()) {
    const first = done * (last + 1);
    let step = 0;
    for (const { values } of first + last < next ? [] : states) {
      if (weights.has(step) && first + step >= next) {
        pod.add(values.subarray(0, model.size), weights.get(step));
        next = first + step + 1;
        options.journal?.advance();
      }
      if (step++ === last) break;
      await pace({ stage: "taking snapshots", done, total: points.length });
    }
    done++;
  }
  const { modes, singularValues, mean } = pod.result(options.center);
  const count =
    typeof rank === "number"
      ? Math.min(rank, modes.columns)
      : rank === "bound"
        ? 0
        : rankOf(singularValues, rank, cutoff);
  return {
    gram,
    answering: sideBySide([...(mean ? [mean] : []), columnRange(modes, 0, count)]),
    others: columnRange(modes, count, modes.columns),
    hasRank: rank !== "bound",
    fraction,
  };
}

/** Modes in the order in which they are kept. */
export interface Ordering {
  /** The counts at which the basis may be cut, ascending. Each takes in the initial data. */
  readonly stops: readonly number[];
  /** The count that must answer, if the bound is not to choose it. */
  readonly rank?: number;
}

/** Fills an empty basis: the answering modes, then what only the bound needs, and then the other modes. */
export function fillInOrder(basis: FieldBasis, modes: SnapshotModes, needed: readonly DenseMatrix[]): Ordering {
  basis.appendInTurn(modes.answering);
  const rank = basis.set.count;
  for (const vectors of needed) basis.append(vectors);
  const stops = [...new Set([basis.set.count, ...basis.appendInTurn(modes.others)])];
  return { stops, rank: modes.hasRank ? rank : undefined };
}
