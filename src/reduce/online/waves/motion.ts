import type { Algebra } from "../../../linalg/algebra.js";
import { column, type DenseMatrix, denseMatrix } from "../../../linalg/matrix.js";
import { SingularMatrixError } from "../../../support/errors.js";
import type { WaveConstants, WaveGalerkin } from "./data.js";
import { apply, columnsOf, combine, gramOf, normIn, StageLayout } from "./operators.js";
import { SETTLING, type WaveForcing, type WaveRule } from "./rule.js";

/** The displacement, the velocity and the acceleration of the modes. */
export type Kinematics = readonly [Float64Array, Float64Array, Float64Array];

/** A way into the first step, and the stages that were solved for on it. */
export interface Start {
  readonly state: Kinematics;
  readonly stages: readonly Float64Array[];
}

/** The run of a reduced model of second order, which each call of `run` overwrites. */
export class Motion {
  readonly layout: StageLayout;
  /** Reduced states, a column for each time: displacements, velocities and accelerations. */
  readonly levels: readonly DenseMatrix[];
  /** A column for each step. */
  readonly stages: DenseMatrix;
  /** The start as the run reports it at t = 0, and as it would be settled for a fleeting acceleration. */
  start!: Start;
  settled?: Start;
  /** Which of the two the steps went on from. */
  isFleeting = false;
  private readonly operator: DenseMatrix;
  private forcing!: WaveForcing;

  constructor(
    readonly galerkin: WaveGalerkin,
    private readonly constants: WaveConstants,
    private readonly rule: WaveRule,
    private readonly algebra: Algebra,
  ) {
    const { height, width } = galerkin;
    this.layout = new StageLayout(galerkin, height);
    this.levels = [0, 1, 2].map(() => denseMatrix(width, rule.times.length));
    this.stages = denseMatrix(this.layout.size, rule.times.length - 1);
    this.operator = denseMatrix(height, this.layout.size);
  }

  /** False if a matrix was singular or the states are not finite. */
  run(forcing: WaveForcing): boolean {
    const { galerkin, rule } = this;
    this.forcing = forcing;
    combine(galerkin, this.layout, forcing.weights, this.operator);
    this.prescribe();
    try {
      const state = this.begin();
      if (rule.name === "three-level") this.marchThreeLevels(state);
      else this.marchCollocation(state);
    } catch (error) {
      if (error instanceof SingularMatrixError) return false;
      throw error;
    }
    return this.levels.every((level) => column(level, rule.times.length - 1).every(Number.isFinite));
  }

  private prescribe(): void {
    const { rule, forcing } = this;
    const { height, width } = this.galerkin;
    const { length: count } = rule.instants;
    const [u, v, a] = this.levels.map(({ values }) => values);
    for (let k = 0; k < width - height; k++) {
      for (let n = 0, at = height + k; n < rule.times.length; n++, at += width) {
        const instant = k * count + rule.level(n);
        u[at] = forcing.prescribed[0][instant];
        if (rule.name === "three-level")
          v[at] = n === 0 ? forcing.prescribed[1][k] : (u[at] - u[at - width]) / rule.step;
        else {
          v[at] = forcing.prescribed[1][instant];
          a[at] = forcing.prescribed[2][instant];
        }
      }
    }
  }

  /** Writes the data of an instant into a stage. */
  private writeKnown(instant: number, stage: Float64Array): void {
    const { loads, shapes } = this.layout;
    const { load, prescribed } = this.forcing;
    const { length: count } = this.rule.instants;
    for (let k = 0; k < loads; k++) stage[k] = load[k * count + instant];
    for (let k = 0; k < shapes; k++)
      for (let order = 0; order < 3; order++)
        stage[loads + order * shapes + k] = prescribed[order][k * count + instant];
  }

  /**
   * A function that completes a stage: it finds the acceleration that meets the equation once its multiples
   * `byPosition` and `byRate` are added to the displacement and the velocity.
   */
  private completer(byPosition: number, byRate: number, uses: number): (stage: Float64Array) => void {
    const { algebra, operator } = this;
    const { known, modes } = this.layout;
    if (modes === 0) return () => {};
    const left = denseMatrix(modes, modes);
    for (let k = 0, block = modes * modes, at = known * modes; k < block; k++, at++) {
      const { values } = operator;
      left.values[k] = -(byPosition * values[at] + byRate * values[at + block] + values[at + 2 * block]);
    }
    const solver = algebra.factorize(left);
    const right = denseMatrix(modes, known + 2 * modes, operator.values.slice(0, modes * (known + 2 * modes)));
    const isLong = 4 * uses > right.columns;
    if (isLong) solver.solve(right.values);
    const [given, found] = [new Float64Array(right.columns), new Float64Array(modes)];
    return (stage) => {
      for (let j = 0; j < given.length; j++) given[j] = stage[j];
      algebra.multiply(right, given, found);
      if (!isLong) solver.solve(found);
      for (let i = 0, at = known; i < modes; i++, at++) {
        stage[at] += byPosition * found[i];
        stage[at + modes] += byRate * found[i];
        stage[at + 2 * modes] = found[i];
      }
    };
  }

  private stageAt(instant: number, u: Float64Array, v: Float64Array): Float64Array {
    const { known, modes, size } = this.layout;
    const stage = new Float64Array(size);
    this.writeKnown(instant, stage);
    stage.set(u, known);
    stage.set(v, known + modes);
    return stage;
  }

  private kinematicsOf(stage: Float64Array): Kinematics {
    const { known, modes } = this.layout;
    const part = (order: number): Float64Array => stage.subarray(known + order * modes, known + (order + 1) * modes);
    return [part(0), part(1), part(2)];
  }

  /** Three backward Euler steps, and straight back. */
  private settle(from: Kinematics, first: number): Start {
    const short = this.rule.instants[first];
    const complete = this.completer(short * short, short, 3);
    const stages: Float64Array[] = [];
    let [u, v, a] = from;
    for (let k = 0; k < 3; k++) {
      const ahead = u.map((entry, i) => entry + short * v[i]);
      stages.push(this.stageAt(first + k, ahead, v));
      complete(stages[k]);
      [u, v, a] = this.kinematicsOf(stages[k]);
    }
    const back = (x: Float64Array, rate: Float64Array): Float64Array =>
      x.map((entry, i) => entry - 3 * short * rate[i]);
    return { state: [back(u, v), back(v, a), a], stages };
  }

  /** Writes the first level, and returns what the first step starts from. */
  private begin(): Kinematics {
    const { galerkin, constants, rule, forcing, algebra } = this;
    const { height, initial, orders } = galerkin;
    const given: Kinematics = [new Float64Array(height), new Float64Array(height), new Float64Array(height)];
    const count = forcing.displacement.length;
    apply(algebra, columnsOf(initial, 0, count), forcing.displacement, given[0]);
    apply(algebra, columnsOf(initial, count, initial.columns), forcing.velocity, given[1]);
    if (rule.name === "three-level") this.start = { state: given, stages: [] };
    else if (constants.settles) this.start = this.settle(given, SETTLING.singular);
    else {
      const stage = this.stageAt(0, given[0], given[1]);
      this.completer(0, 0, 1)(stage);
      this.start = { state: this.kinematicsOf(stage), stages: [stage] };
    }
    const { state } = this.start;
    for (const [order, level] of this.levels.entries()) level.values.set(state[order]);
    if (!(rule.mayFleet && orders.includes(1))) return state;
    this.settled = this.settle(state, SETTLING.fleeting);
    const [damping, inertia] = this.startingQuotient();
    this.isFleeting = rule.step * damping ** 2 > 3 * inertia ** 2;
    return this.isFleeting ? this.settled.state : state;
  }

  /** The norms of the first acceleration in the damping and in the mass. */
  startingQuotient(): number[] {
    return [
      [0, 1, 0],
      [0, 0, 1],
    ].map((factors) =>
      normIn(gramOf(this.galerkin, this.constants, this.forcing.weights, factors), this.start.state[2]),
    );
  }

  private marchCollocation(from: Kinematics): void {
    const { name, step: h, beta, gamma, reach, inertiaReach, level } = this.rule;
    const { known, modes, shapes } = this.layout;
    const [byPosition, byRate] = [(reach * beta) / inertiaReach, (reach * gamma) / inertiaReach];
    const complete = this.completer(byPosition * h * h, byRate * h, this.stages.columns);
    const [u, v, a] = from.map((part) => part.slice());
    const [us, vs, as] = this.levels.map(({ values }) => values);
    for (let n = 0; n < this.stages.columns; n++) {
      const stage = column(this.stages, n);
      this.writeKnown(level(n + 1) - (name === "newmark" ? 0 : 1), stage);
      for (let i = 0; i < modes; i++) {
        stage[known + i] = u[i] + h * (reach * v[i] + (reach / 2 - byPosition) * h * a[i]);
        stage[known + modes + i] = v[i] + (reach - byRate) * h * a[i];
      }
      complete(stage);
      for (let i = 0, at = (n + 1) * (modes + shapes); i < modes; i++, at++) {
        const change = (stage[known + 2 * modes + i] - a[i]) / inertiaReach;
        us[at] = u[i] += h * (v[i] + h * (a[i] / 2 + beta * change));
        vs[at] = v[i] += h * (a[i] + gamma * change);
        as[at] = a[i] += change;
      }
    }
  }

  /** The velocity of a level is the slope of the step before it. The first step is half of one. */
  private marchThreeLevels(from: Kinematics): void {
    const { step: h, level, isCentred, instants } = this.rule;
    const { known, modes, shapes, loads } = this.layout;
    const { load } = this.forcing;
    const width = modes + shapes;
    const complete = this.completer((h * h) / 2, h / 2, this.stages.columns);
    const [u, v] = this.levels.map(({ values }) => values);
    u.set(from[0]);
    for (let n = 0; n < this.stages.columns; n++) {
      const [stage, at, span] = [column(this.stages, n), n * width, n === 0 ? h / 2 : h];
      const [later, earlier] = isCentred ? [level(n), level(n)] : [level(n + 1), level(n === 0 ? 1 : n - 1)];
      for (let k = 0, row = 0; k < loads; k++, row += instants.length)
        stage[k] = (load[row + later] + load[row + earlier]) / 2;
      for (let k = 0, i = at + modes; k < shapes; k++, i++) {
        stage[loads + k] = n === 0 ? u[i + width] : (u[i + width] + u[i - width]) / 2;
        stage[loads + shapes + k] = n === 0 ? v[i + width] : (v[i + width] + v[i]) / 2;
        stage[loads + 2 * shapes + k] = (v[i + width] - v[i]) / span;
      }
      for (let i = 0; i < modes; i++) {
        stage[known + i] = u[at + i] + (n === 0 ? h * v[i] : 0);
        stage[known + modes + i] = v[at + i];
      }
      complete(stage);
      for (let i = 0; i < modes; i++) {
        v[at + width + i] = v[at + i] + span * stage[known + 2 * modes + i];
        u[at + width + i] = u[at + i] + h * v[at + width + i];
      }
    }
  }
}
