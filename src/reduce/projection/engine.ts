import type { Bindings } from "../../expression/compile.js";
import type { Algebra } from "../../linalg/algebra.js";
import type { OutputSeries } from "../../model/outputs.js";
import { undefinedOutputs } from "../../model/recorder.js";
import { ChronopdeError, RunError } from "../../support/errors.js";
import { relativeError } from "../online/certifier.js";
import type { Answer, BoundedAnswer, Engine, QueryOptions, ReducedRun } from "../online/family.js";
import type { ProjectionData } from "./data.js";
import { distances, estimates, largestSize } from "./estimate.js";
import { applied, Readout } from "./readout.js";
import { type Course, Runner } from "./run.js";

type Estimates = Pick<BoundedAnswer, "bound" | "stateBounds" | "bounds">;

/** The result, or nothing if a small model cannot be run. */
export function unlessItFails<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof ChronopdeError) return undefined;
    throw error;
  }
}

export class ProjectionEngine implements Engine {
  private readonly answering: Runner;
  private richer?: Runner;
  private readonly readout: Readout;

  constructor(
    private readonly data: ProjectionData,
    private readonly algebra: Algebra,
  ) {
    this.answering = new Runner(data.answering, data.stepping, algebra);
    this.readout = new Readout(data.richer, data.formulas, data.times, algebra);
  }

  run(values: Bindings): ReducedRun {
    return { times: this.data.times, states: this.course(values)[0] };
  }

  query(values: Bindings, options: QueryOptions): Answer | BoundedAnswer {
    const { times, embedding, answering } = this.data;
    const course = this.course(values).map((states) => applied(this.algebra, embedding, states));
    const series = this.readout.outputs(course, values);
    const answer = {
      times: times.slice(),
      ...series,
      modes: answering.size,
      warnings: undefinedOutputs(times, series),
    };
    return options.bounds === false
      ? answer
      : { ...answer, ...this.estimate(values, course, series), certified: false };
  }

  private course(values: Bindings): Course {
    try {
      return this.answering.run(values, this.data.times, this.readout.rates);
    } catch (cause) {
      if (!(cause instanceof RunError)) throw cause;
      throw new RunError(`the reduced model fails at ${JSON.stringify(values)}: ${cause.reason}`, {
        hint: "Solve the full problem there, or reduce it again with more samples or a smaller tolerance.",
        cause,
      });
    }
  }

  private estimate(values: Bindings, [states]: Course, { outputs }: OutputSeries): Estimates {
    const { data, readout } = this;
    const { times, floors, formulas } = data;
    this.richer ??= new Runner(data.richer.model, data.stepping, this.algebra);
    const better = unlessItFails(() => this.richer?.run(values, times, readout.rates));
    if (!better) {
      const unknown = (like: Float64Array): Float64Array => like.map(() => Number.POSITIVE_INFINITY);
      const bounds = Object.fromEntries(formulas.map(({ name }) => [name, unknown(outputs[name])]));
      return { bound: Number.POSITIVE_INFINITY, stateBounds: unknown(times), bounds };
    }
    const norm = largestSize(readout.norms(better[0]));
    const gaps = readout.norms({ ...states, values: states.values.map((entry, k) => entry - better[0].values[k]) });
    const stateBounds = estimates(gaps, floors.state * norm);
    const others = readout.outputs(better, values).outputs;
    const bounds = formulas.map(({ name }, k) => [
      name,
      estimates(distances(outputs[name], others[name]), floors.outputs[k] * largestSize(others[name])),
    ]);
    const worst = stateBounds.reduce((most, error) => Math.max(most, error), 0);
    return { bound: relativeError(worst, norm), stateBounds, bounds: Object.fromEntries(bounds) };
  }
}
