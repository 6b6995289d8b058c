import type { Bindings } from "../../expression/compile.js";
import type { Algebra } from "../../linalg/algebra.js";
import { column, type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { dot } from "../../linalg/vector.js";
import type { Formula, OutputSeries } from "../../model/outputs.js";
import { compileFormulas, differentiateSeries, type FormulaEvaluator, type Series } from "../../model/recorder.js";
import { Extremes } from "../online/extremes.js";
import type { Readable, SmallMeasurement } from "./data.js";
import type { Course } from "./run.js";

export function applied(algebra: Algebra, matrix: DenseMatrix, vectors: DenseMatrix): DenseMatrix {
  const result = denseMatrix(matrix.rows, vectors.columns);
  algebra.multiply(matrix, vectors.values, result.values);
  return result;
}

function columnProducts(a: DenseMatrix, b: DenseMatrix): Float64Array {
  return new Float64Array(a.columns).map((_, n) => dot(column(a, n), column(b, n)));
}

/** Reads norms and outputs off the courses of a small model. */
export class Readout {
  /** The highest time derivative that an output reads. */
  readonly rates: number;
  private readonly evaluate: FormulaEvaluator;
  private readonly searches = new Map<SmallMeasurement, Extremes>();

  constructor(
    private readonly readable: Readable,
    formulas: readonly Formula[],
    private readonly times: Float64Array,
    private readonly algebra: Algebra,
  ) {
    this.rates = readable.measurements.reduce((highest, { order }) => Math.max(highest, order), 0);
    this.evaluate = compileFormulas(formulas);
  }

  norms(states: DenseMatrix, root = this.readable.normRoot): Float64Array {
    const images = applied(this.algebra, root, states);
    return columnProducts(images, images).map(Math.sqrt);
  }

  outputs(course: Course, parameters: Bindings): OutputSeries {
    const measured = new Map(this.readable.measurements.map((one) => [one.symbol, this.measure(one, course)]));
    return this.evaluate(this.times, measured, parameters);
  }

  private measure(measurement: SmallMeasurement, course: Course): Series {
    const { kind, order, matrix } = measurement;
    const { algebra, times } = this;
    const given = Math.min(order, course.length - 1);
    let states = course[given];
    if (given < order) {
      const { values } = differentiateSeries(times, { width: states.rows, values: states.values }, order - given);
      states = { ...states, values };
    }
    if (kind === "norm") return { width: 1, values: this.norms(states, matrix) };
    if (kind === "linear") return { width: matrix.rows, values: applied(algebra, matrix, states).values };
    if (kind === "quadratic") return { width: 1, values: columnProducts(states, applied(algebra, matrix, states)) };
    const search = this.searches.get(measurement) ?? new Extremes(matrix, states);
    this.searches.set(measurement, search);
    return { width: 1, values: search.of(states, kind === "max" ? 1 : -1, algebra) };
  }
}
