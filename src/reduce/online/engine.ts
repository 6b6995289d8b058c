import type { Bindings } from "../../expression/compile.js";
import type { ReducedKernels } from "../../linalg/portable-reduced-kernels.js";
import { compileFormulas, type FormulaEvaluator, type Series, undefinedOutputs } from "../../model/recorder.js";
import { RunError } from "../../support/errors.js";
import { Certifier } from "./certifier.js";
import type { FirstOrderData, ReducedMeasurement } from "./data.js";
import type { Answer, BoundedAnswer, Engine, QueryOptions, ReducedRun } from "./family.js";
import { type Enclosure, measure, measurementRadius, outputBounds } from "./measure.js";
import { type Forcing, forcingOf, type Schedule, scheduleOf } from "./schedule.js";
import { cut, leading, Trajectory } from "./trajectory.js";

export const NOT_PROVED =
  "The errors are estimates, not bounds: the mass could not be shown to be positive, or the operator to be coercive " +
  "after a shift that the time step allows, or some data are interpolated.";

export function singularAt(values: Bindings): RunError {
  return new RunError(`the reduced model is singular or overflows at ${JSON.stringify(values)}`, {
    hint: "Check the signs of the coefficients at these values.",
  });
}

/** Answers queries, in memory that it keeps from one to the next. */
export class FirstOrderEngine implements Engine {
  private readonly schedule: Schedule;
  private readonly forcingAt: (values: Bindings) => Forcing;
  private readonly trajectory: Trajectory;
  private readonly measurements: readonly ReducedMeasurement[];
  private readonly evaluate: FormulaEvaluator;
  private certifier?: Certifier;

  constructor(
    private readonly data: FirstOrderData,
    private readonly kernels: ReducedKernels,
  ) {
    const { inputs, galerkin, modes } = data;
    this.schedule = scheduleOf(inputs.times, inputs.scheme);
    this.forcingAt = forcingOf(inputs, this.schedule);
    this.trajectory = new Trajectory(leading(galerkin, modes), this.schedule, kernels);
    this.measurements = data.measurements.map((measurement) => ({
      ...measurement,
      rows: cut(measurement.rows, measurement.rows.rows, modes, galerkin.height),
    }));
    this.evaluate = compileFormulas(data.formulas);
  }

  private march(values: Bindings): Forcing {
    const forcing = this.forcingAt(values);
    if (!this.trajectory.run(forcing)) throw singularAt(values);
    return forcing;
  }

  run(values: Bindings): ReducedRun {
    this.march(values);
    return { times: this.schedule.times, states: this.trajectory.states };
  }

  query(values: Bindings, options: QueryOptions): Answer | BoundedAnswer {
    const { data, schedule, kernels, trajectory } = this;
    const { times } = schedule;
    const forcing = this.march(values);
    const measured = new Map<string, Series>();
    for (const one of this.measurements)
      measured.set(one.symbol, measure(one, trajectory.states, times, kernels.algebra));
    const series = this.evaluate(times, measured, values);
    const warnings = undefinedOutputs(times, series);
    const answer = {
      times: times.slice(),
      outputs: series.outputs,
      widths: series.widths,
      modes: data.modes,
      warnings,
    };
    if (options.bounds === false) return answer;

    this.certifier ??= new Certifier(data.galerkin, data.certificate, schedule, kernels);
    const { certifier } = this;
    certifier.run(forcing);
    const enclosures = new Map<string, Enclosure>();
    for (const one of data.measurements) {
      const { width, values: centres } = measure(one, certifier.trajectory.states, times, kernels.algebra);
      enclosures.set(one.symbol, { width, values: centres, radii: measurementRadius(one, centres, certifier, times) });
    }
    const stateBounds = certifier.errorsOf(trajectory);
    const bound = certifier.relative(stateBounds);
    if (!certifier.isProved) warnings.push(NOT_PROVED);
    const bounds = outputBounds(data.formulas, times, series.outputs, enclosures, values);
    return Object.assign(answer, { bound, stateBounds, bounds, certified: certifier.isProved });
  }
}
