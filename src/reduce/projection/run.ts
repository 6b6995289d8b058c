import type { Bindings } from "../../expression/compile.js";
import { substitute } from "../../expression/tree.js";
import type { Algebra } from "../../linalg/algebra.js";
import { type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { type Model, sortTerms } from "../../model/model.js";
import { mapOperator, type TimeOperator } from "../../model/time-operator.js";
import { InputError, RunError } from "../../support/errors.js";
import { resolveOptions } from "../../support/options.js";
import { isEven } from "../../time/grid.js";
import type { Scheme } from "../../time/scheme.js";
import { type SmallModel, type Stepping, widthOf } from "./data.js";
import { sampledTerms } from "./sampled-terms.js";
import { PORTABLE_SCHEMES } from "./schemes.js";

/** The states of a run, a column for each time, and then their time derivatives as far as the scheme has them. */
export type Course = readonly DenseMatrix[];

/** The model with the parameters put into its kernels and delays, which settles its order in time. */
export function withOrders(model: Model, values: Bindings): Model {
  const bind = (time: TimeOperator): TimeOperator => mapOperator(time, (number) => substitute(number, values));
  const { terms, memoryTerms = [], nonlinear } = model;
  return {
    ...model,
    ...sortTerms([...terms, ...memoryTerms].map((term) => ({ ...term, time: bind(term.time) }))),
    nonlinear: nonlinear && { ...nonlinear, reads: nonlinear.reads.map(bind) },
  };
}

function schemeFor(model: Model, { scheme: name, steps }: Stepping): Scheme {
  const candidates = PORTABLE_SCHEMES.filter((scheme) =>
    name === undefined ? !scheme.needsEvenSteps || isEven(steps) : scheme.name === name,
  );
  const scheme = candidates.find((candidate) => !candidate.objection(model));
  if (scheme) return scheme;
  throw new InputError(`the scheme ${name ?? candidates[0].name} does not fit: ${candidates[0].objection(model)}`);
}

/** Runs a small model with the ordinary schemes. */
export class Runner {
  private readonly model: Model;

  constructor(
    private readonly small: SmallModel,
    private readonly stepping: Stepping,
    algebra: Algebra,
  ) {
    const { size, terms, load, prescribed, initial, history } = small;
    this.model = {
      algebra,
      parameters: [],
      size,
      ...sortTerms(terms),
      unsplitTerms: [],
      nonlinear: sampledTerms(small, algebra),
      load,
      prescribed,
      initial,
      history,
      outputs: { measurements: [], formulas: [] },
      // The modes have no places, but their terms come from a domain and are marked accordingly.
      positions: denseMatrix(0, size),
    };
  }

  /** `times` are the steps, unless the stepping is dense. `rates` is the highest derivative that is wanted. */
  run(parameters: Bindings, times: Float64Array, rates = 0): Course {
    const { steps, tolerance, isDense, accuracy } = this.stepping;
    const model = withOrders(this.model, parameters);
    const scheme = schemeFor(model, this.stepping);
    const options = resolveOptions(scheme.options, this.stepping.options);
    const points = isDense ? times : undefined;
    const run = { times: steps, tolerance, points, rates, parameters, options, nonlinear: { tolerance: accuracy } };
    const width = widthOf(this.small);
    const course = [denseMatrix(width, times.length)];
    let n = 0;
    for (const { values, velocity, acceleration } of scheme.states(model, run)) {
      course[0].values.set(values, n * width);
      for (let order = 1; order <= rates; order++) {
        const rate = order === 1 ? velocity : acceleration;
        if (!rate) break;
        course[order] ??= denseMatrix(width, times.length);
        course[order].values.set(rate, n * width);
      }
      n++;
    }
    if (!course[0].values.subarray(-width).every(Number.isFinite)) throw new RunError("its values overflow");
    return course;
  }
}
