import type { Bindings } from "../../expression/compile.js";
import type { Algebra } from "../../linalg/algebra.js";
import { column, type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { compileFormulas, type FormulaEvaluator, type Series, undefinedOutputs } from "../../model/recorder.js";
import { relativeError } from "../online/certifier.js";
import type { ReducedMeasurement } from "../online/data.js";
import { singularAt } from "../online/engine.js";
import type { Answer, BoundedAnswer, Engine, QueryOptions, ReducedRun } from "../online/family.js";
import { type Enclosure, measure, measurementRadius, outputBounds } from "../online/measure.js";
import type { FrequencyData, Projected } from "./data.js";
import { Transforms } from "./nodes.js";
import { type Certified, length, Response } from "./response.js";
import { Setting } from "./setting.js";

export const NOT_COERCIVE =
  "The errors are estimates, not bounds: the transformed operator could not be shown to be coercive at every node.";

/** Where all the times miss the pulse, the scheme fourier measures its error against this share of all that it sums. */
const LEAST_PEAK = 0.01;

export const peakOf = (values: Float64Array): number => values.reduce((a, b) => Math.max(a, b), 0);

/** The same with room for a full solve that picks other nodes, whose tolerance is relative to the largest norm. */
export function widened(
  model: Projected,
  response: Response,
  fine: Certified,
  allowance: number,
  order = 0,
): Certified {
  if (allowance === 0) return fine;
  const { galerkin, stability } = model;
  const { states, l2, energy, sizes } = fine;
  const { starts } = response.setting;
  const start = new Float64Array(galerkin.width);
  if (starts[order]) start.set(starts[order], galerkin.height);
  const unseen = starts.length > 0 ? response.sizeOf(start) : LEAST_PEAK * peakOf(sizes);
  const free = denseMatrix(galerkin.width, states.columns);
  for (let n = 0; n < free.columns; n++) free.values.set(column(states, n).subarray(0, galerkin.height), n * free.rows);
  const peak = Math.max(unseen, peakOf(response.norms(free)));
  const strongest = Math.max(peak / stability.embedding, peakOf(l2.map((_, n) => length(column(free, n)))));
  const room = (errors: Float64Array, size: number): Float64Array =>
    errors.map((error, n) => (n === 0 && response.hasStart ? error : error + allowance * size));
  return { ...fine, l2: room(l2, peak), energy: room(energy, strongest) };
}

/** Bounds the error of an answer by way of a finer run: at each time, and relative to the full solution's largest norm. */
export function boundsOf(
  response: Response,
  answer: DenseMatrix,
  { states, l2 }: Certified,
): Pick<BoundedAnswer, "bound" | "stateBounds"> {
  const stateBounds = response.distances(answer, states).map((gap, n) => (gap >= 0 ? gap + l2[n] : Infinity));
  const least = peakOf(response.norms(states).map((norm, n) => norm - l2[n]));
  return { stateBounds, bound: relativeError(peakOf(stateBounds), least) };
}

function byOrder<Value>(make: (order: number) => Value): (order: number) => Value {
  const known: Value[] = [];
  return (order) => {
    known[order] ??= make(order);
    return known[order];
  };
}

export class FrequencyEngine implements Engine {
  private readonly transforms: Transforms;
  private readonly evaluate: FormulaEvaluator;

  constructor(
    private readonly data: FrequencyData,
    private readonly algebra: Algebra,
  ) {
    this.transforms = new Transforms(data.inputs);
    this.evaluate = compileFormulas(data.formulas);
  }

  private respond(values: Bindings): Response {
    const { data } = this;
    const response = new Response(data, new Setting(this.transforms, data.windows, values), this.algebra);
    if (!response.solutions(data.modes).every((block) => block.values.every(Number.isFinite))) throw singularAt(values);
    return response;
  }

  run(values: Bindings): ReducedRun {
    const { modes, galerkin, inputs } = this.data;
    const all = this.respond(values).states(modes);
    const states = denseMatrix(galerkin.width - galerkin.height + modes, all.columns);
    for (let n = 0; n < all.columns; n++) {
      states.values.set(column(all, n).subarray(0, modes), n * states.rows);
      states.values.set(column(all, n).subarray(galerkin.height), n * states.rows + modes);
    }
    return { times: inputs.times, states };
  }

  query(values: Bindings, options: QueryOptions): Answer | BoundedAnswer {
    const { data } = this;
    const { modes, measurements, galerkin } = data;
    const { times } = data.inputs;
    const response = this.respond(values);
    // The nodes give each derivative itself, so no differences are taken.
    const read = (one: ReducedMeasurement, states: DenseMatrix): Series =>
      measure({ ...one, order: 0 }, states, times, this.algebra);
    const coarse = byOrder((order) => response.states(modes, order));
    const measured = new Map(measurements.map((one) => [one.symbol, read(one, coarse(one.order))]));
    const series = this.evaluate(times, measured, values);
    const warnings = undefinedOutputs(times, series);
    if (response.hasStart && measurements.some(({ order }) => order >= response.setting.starts.length))
      warnings.push(
        "An output reads a time derivative that is not given at t = 0. That of the next time stands for it.",
      );
    const answer = { times: times.slice(), ...series, modes, warnings };
    if (options.bounds === false) return answer;

    const fine = byOrder((order) =>
      widened(data, response, response.certified(galerkin.height, order), data.allowance, order),
    );
    const enclosures = new Map<string, Enclosure>();
    for (const one of measurements) {
      const { width, values: centres } = read(one, fine(one.order).states);
      const radii = measurementRadius({ ...one, order: 0 }, centres, fine(one.order), times);
      enclosures.set(one.symbol, { width, values: centres, radii });
    }
    const certified = response.isProved(galerkin.height);
    if (!certified) warnings.push(NOT_COERCIVE);
    const bounds = outputBounds(data.formulas, times, series.outputs, enclosures, values);
    return { ...answer, ...boundsOf(response, coarse(0), fine(0)), bounds, certified };
  }
}
