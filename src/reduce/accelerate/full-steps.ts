import { column } from "../../linalg/matrix.js";
import { dot } from "../../linalg/vector.js";
import type { Scheme, State } from "../../time/scheme.js";
import { blowUp } from "../../time/stepper.js";
import { addScaled, type System } from "../../time/system.js";
import type { StepData } from "./data.js";
import { Levels, type LinearScheme, mix, type Tableau } from "./tableau.js";

/** The steps of the full model, on levels that a reduced run can take over and hand back. */
export class FullSteps {
  readonly levels: Levels;
  private readonly solved: Float64Array;
  private readonly known: Float64Array;

  constructor(
    private readonly system: System,
    private readonly scheme: LinearScheme,
    private readonly data: StepData,
  ) {
    this.levels = new Levels(scheme.tableau.gains.map(() => system.newState()));
    this.solved = new Float64Array(system.size);
    this.known = new Float64Array(system.size);
  }

  /** The initial state, and those of the first steps. */
  *begin(given: Scheme, steps: number): Generator<State, void> {
    const { system, scheme } = this;
    const { times } = system.run;
    const stepper = scheme.start ? undefined : given.stepper?.(system);
    if (stepper) {
      yield { ...stepper.state, time: times[0] };
      stepper.advance(times[0], times[1], times[1] - times[0]);
      for (const [k, level] of this.levels.vectors.entries()) level.set(stepper.memory[k]);
      stepper.dispose?.();
      yield this.state(1);
    } else {
      this.levels.vectors[0].set(system.initial(0));
      yield this.state(0);
      yield this.step(0, scheme.start);
    }
    for (let n = 1; n < steps; n++) yield this.step(n);
  }

  /** From times[n] to the next. */
  step(n: number, tableau: Tableau = this.scheme.tableau): State {
    const { system, data, solved, levels } = this;
    data.addUnsplit(tableau, n, solved.fill(0));
    for (const [k, amplitude] of data.amplitudes(tableau, n).entries()) {
      if (amplitude !== 0) addScaled(solved, amplitude, column(data.shapes, k));
    }
    for (const [order, weights] of tableau.known.entries()) {
      system.apply(order, mix(this.known, system.size, weights, levels.vectors), solved, -1);
    }
    system.solve(this.scheme.tableau.factors, solved);
    levels.advance(tableau, solved, system.size);
    return this.state(n + 1);
  }

  private state(n: number): State {
    const time = this.system.run.times[n];
    const derivatives = this.levels.vectors.slice(0, this.scheme.rates + 1);
    for (const [order, vector] of derivatives.entries()) this.system.prescribe(time, order, vector);
    const [values, velocity, acceleration] = derivatives;
    if (!Number.isFinite(dot(values, values)) && !values.every(Number.isFinite)) throw blowUp(time);
    return { time, values, velocity, acceleration };
  }
}
