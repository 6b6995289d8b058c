import type { Bindings } from "../../../expression/compile.js";
import { ONE } from "../../../expression/tree.js";
import { columnRange } from "../../../linalg/dense/matrix.js";
import { product } from "../../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, type Matrix } from "../../../linalg/matrix.js";
import type { Model } from "../../../model/model.js";
import type { Source } from "../../../model/source.js";
import { isPointwise } from "../../../space/discretize/nonlinear/terms.js";
import { countUp } from "../../../space/indices.js";
import { InputError } from "../../../support/errors.js";
import { randomNumbers } from "../../../support/random.js";
import { identity, stacked } from "../../offline/projection.js";
import { inner, sideBySide, times } from "../../orthonormal-set.js";
import type { Readable, SampledTerm } from "../data.js";
import { someRows } from "../sampled-terms.js";
import { type Bases, type Example, sampleTerms } from "./deim.js";
import type { DeimOptions } from "./deim-options.js";
import {
  blockDiagonal,
  type InterpolatedTerm,
  normRootOf,
  prescribedRows,
  projectMeasurement,
  projectTerms,
} from "./galerkin.js";
import { along, type Library, type Packed, type Solved } from "./library.js";
import { withSupremizers } from "./supremizers.js";

/** The full model, ready to be projected. Its sources are split. */
export interface Subject {
  readonly model: Model;
  readonly interpolated: readonly InterpolatedTerm[];
  readonly gram: Matrix;
  readonly library: Library;
  /** For each field, whether it is the multiplier of a constraint. */
  readonly isMultiplier: readonly boolean[];
  /** Whether the initial state is only a guess. */
  readonly isSteady: boolean;
  /** Whole states, with the further rows that the nonlinear terms read. */
  extended?(states: DenseMatrix): DenseMatrix;
  /** Absent if every point of the nonlinear terms is to be kept. */
  readonly deim?: DeimOptions;
  pause(): Promise<void>;
}

/** A small model on one basis. */
export interface Level extends Readable {
  /** The modes of each field, in the library's set. */
  readonly axes: readonly DenseMatrix[];
}

/** The nonlinear terms are resolved to this share of what the modes leave of the states. */
const DEIM_SHARE = 0.3;
/** The examples are shaken by this multiple of it, so that the interpolant has the right slopes off the snapshots too. */
const SHAKE = 3;

export function basesOf({ library }: Subject, axes: readonly DenseMatrix[]): Bases {
  const modes = sideBySide(axes.map((own, f) => library.expand(f, own)));
  return { modes, whole: blockDiagonal([modes, library.boundary]) };
}

function reduced(axes: readonly DenseMatrix[], { fields, boundary }: Packed): Float64Array {
  return Float64Array.from([...axes.flatMap((own, f) => [...along(own, fields[f])]), ...boundary]);
}

function examplesOf(runs: readonly Solved[], axes: readonly DenseMatrix[], reads: number, shake: number): Example[] {
  const random = randomNumbers(1);
  const all = runs.flatMap(({ snapshots, scales }) => snapshots.map((snapshot) => ({ snapshot, scales })));
  const size = axes.reduce((sum, { columns }) => sum + columns, 0);
  const count = Math.max(12 * size + 100, Math.min(all.length, 30 * size + 200));
  const fieldOf = axes.flatMap(({ columns }, f) => Array<number>(columns).fill(f));
  return Array.from({ length: count }, (_, k): Example => {
    const { snapshot, scales } = all[Math.floor((k * all.length) / count)];
    const operands = Array.from({ length: reads }, (_, read) => {
      const packed = snapshot.operands?.[read];
      const state = reduced(axes, packed ?? snapshot);
      // Unshaken ones stay among them, since a root or a logarithm may have no value beside a snapshot.
      if (k % 4 === 0) return state;
      for (const [i, f] of fieldOf.entries())
        state[i] += ((2 * random() - 1) * shake * (packed?.fields[f].norm ?? scales[f])) / Math.sqrt(axes[f].columns);
      return state;
    });
    return { operands, bindings: snapshot.bindings };
  });
}

async function sampledOf(
  subject: Subject,
  runs: readonly Solved[],
  axes: readonly DenseMatrix[],
  bases: Bases,
  threshold: number,
): Promise<SampledTerm[]> {
  const { nonlinear } = subject.model;
  if (!nonlinear) return [];
  if (!isPointwise(nonlinear)) throw new InputError(`the term ${nonlinear.description} cannot be reduced`);
  const examples = subject.deim
    ? examplesOf(runs, axes, nonlinear.reads.length, Math.min(0.03, SHAKE * threshold))
    : [];
  const training = { examples, threshold: Math.max(1e-12, DEIM_SHARE * threshold), pause: subject.pause };
  return sampleTerms(
    nonlinear,
    { ...bases, whole: subject.extended?.(bases.whole) ?? bases.whole },
    training,
    subject.deim,
  );
}

/** The mean of the first states, from which a steady iteration starts within reach of the examples. */
function meanGuess(runs: readonly Solved[], axes: readonly DenseMatrix[], size: number): Source {
  const mean = denseMatrix(size, 1);
  for (const { snapshots } of runs) {
    const state = reduced(axes, snapshots[0]);
    for (let i = 0; i < size; i++) mean.values[i] += state[i] / runs.length;
  }
  return { amplitudes: [ONE], shapes: mean };
}

function enriched(subject: Subject, given: readonly DenseMatrix[], at: Bindings): DenseMatrix[] {
  const { model, library, isMultiplier } = subject;
  const constraints = given.flatMap((own, f) => (isMultiplier[f] ? [library.expand(f, own)] : []));
  if (constraints.length === 0) return [...given];
  const multipliers = sideBySide(constraints);
  return given.map((axes, f) =>
    isMultiplier[f] ? axes : withSupremizers(model, library, { f, axes, multipliers, at }),
  );
}

/** Projects onto the given modes of each field, which leave `threshold` of the training runs. */
export async function levelOf(
  subject: Subject,
  runs: readonly Solved[],
  given: readonly DenseMatrix[],
  threshold: number,
): Promise<Level> {
  const { model, library, interpolated, gram } = subject;
  const { boundary } = library;
  const axes = enriched(subject, given, runs[0].snapshots[0].bindings);
  const bases = basesOf(subject, axes);
  const { modes, whole } = bases;
  const size = modes.columns;
  const starts = axes.map((_, f) => axes.slice(0, f).reduce((sum, { columns }) => sum + columns, 0));
  const coefficientsOf = (vectors: DenseMatrix): DenseMatrix =>
    library.fields
      .map(({ indices, gram: own }, f) => {
        const part = someRows(vectors, indices);
        return inner(someRows(columnRange(modes, starts[f], starts[f + 1]), indices), own ? times(own, part) : part);
      })
      .reduce(stacked);
  const mapped = ({ amplitudes, shapes }: Source, map: (shapes: DenseMatrix) => DenseMatrix): Source => ({
    amplitudes,
    shapes: map(shapes),
  });
  const onBoundary = (shapes: DenseMatrix): DenseMatrix => inner(boundary, shapes);
  const sampled = await sampledOf(subject, runs, axes, bases, threshold);
  return {
    axes,
    normRoot: normRootOf(gram, whole),
    measurements: model.outputs.measurements.map((measurement) => projectMeasurement(measurement, whole)),
    model: {
      size,
      fieldStarts: [...new Set(starts)].filter((start) => start < size),
      terms: projectTerms(model, interpolated, modes, boundary),
      reads: model.nonlinear?.reads ?? [],
      sampled,
      load: mapped(model.load, (shapes) => inner(modes, shapes)),
      prescribed: mapped(model.prescribed, onBoundary),
      initial: subject.isSteady
        ? [meanGuess(runs, axes, size)]
        : model.initial.map((one) => mapped(one, coefficientsOf)),
      history:
        model.history &&
        mapped(model.history, (shapes) =>
          stacked(coefficientsOf(shapes), onBoundary(prescribedRows(shapes, model.size))),
        ),
    },
  };
}

/** From the states of one level to those of another, whose modes span its own. */
export function embeddingOf({ library }: Subject, from: Level, to: Level): DenseMatrix {
  const blocks = from.axes.map((axes, f) => inner(library.padded(f, to.axes[f]), library.padded(f, axes)));
  return blockDiagonal([...blocks, identity(library.boundary.columns)]);
}

/** The largest L² distance between a level's states, at the times of an answer, and the snapshots of a full run. */
export function distanceFrom({ library }: Subject, { axes }: Level, states: DenseMatrix, run: Solved): number {
  const reported = run.snapshots.filter(({ index }) => index !== undefined);
  const squares = new Float64Array(reported.length);
  const columns = sideBySide(reported.map(({ index = 0 }) => denseMatrix(states.rows, 1, column(states, index))));
  let start = 0;
  for (const [f, { gram, compressor }] of library.fields.entries()) {
    const rows = countUp(axes[f].columns).map((i) => start + i);
    start += rows.length;
    if (!gram) continue;
    const gaps = compressor.coordinates(reported.map(({ fields }) => fields[f]));
    product(library.padded(f, axes[f]), someRows(columns, rows), { into: gaps, scale: -1, keep: 1 });
    for (const [j, { fields }] of reported.entries())
      squares[j] += column(gaps, j).reduce((sum, gap) => sum + gap * gap, fields[f].remainder ** 2);
  }
  return Math.sqrt(Math.max(...squares));
}
