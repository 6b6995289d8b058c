import { column, denseMatrix } from "../../linalg/matrix.js";
import { dot } from "../../linalg/vector.js";
import type { Projection } from "../../model/recorder.js";
import { times as timesVector } from "../../space/mixed/products.js";
import type { Scheme, State } from "../../time/scheme.js";
import { ROUNDING } from "../online/data.js";
import { pod } from "../pod.js";
import { Basis } from "./basis.js";
import type { Costs } from "./costs.js";
import type { StepData } from "./data.js";
import { FullSteps } from "./full-steps.js";
import { Guard } from "./guard.js";
import type { Metric, Setting } from "./metric.js";
import type { AccelerateSettings } from "./options.js";
import { ProjectedNorm, Readout, type ReducedState } from "./readout.js";
import { conditionOf, ReducedSteps } from "./reduced-steps.js";

const MOST_MEMBERS = 800;
/** The numbers that the basis may hold: 1 GB, of which only the part in use is ever touched. */
const MOST_ENTRIES = 2 ** 27;
const FEWEST_MEMBERS = 48;
/** The solution's norm costs more than a step, so it is taken only this often, and where the guard is short of room. */
const OBSERVATION_GAP = 8;
const FULL = "the basis had reached its largest size";

export interface Preparation extends Setting {
  readonly metric: Metric;
  readonly data: StepData;
  readonly sensitivities: readonly number[];
  readonly costs: Costs;
}

/** A state in the basis, whose vectors are expanded when they are read. */
class LazyState implements State {
  constructor(
    readonly time: number,
    readonly projection: Projection,
  ) {}

  private derivative(order: number): Float64Array | undefined {
    return order <= this.projection.rates ? this.projection.expand(order) : undefined;
  }

  get values(): Float64Array {
    return this.projection.expand(0);
  }

  get velocity(): Float64Array | undefined {
    return this.derivative(1);
  }

  get acceleration(): Float64Array | undefined {
    return this.derivative(2);
  }
}

/** One run: some full steps, then steps in a basis that grows where the guard asks for it, then perhaps full ones. */
export class Extrapolation {
  readonly guard: Guard;
  readonly basis: Basis;
  /** When and why the run went back to the full model, if it did. */
  retreat?: { readonly time: number; readonly reason: string };
  private readonly full: FullSteps;
  private readonly times: Float64Array;
  private readonly steps: number;
  /** The amplitudes of the prescribed shapes in each level. */
  private readonly boundaries: Float64Array[];

  constructor(
    private readonly given: Preparation,
    private readonly settings: AccelerateSettings,
  ) {
    const { system, scheme, metric, data } = given;
    this.times = system.run.times;
    this.steps = this.times.length - 1;
    this.guard = new Guard(scheme, metric, settings.tolerance, this.steps);
    this.full = new FullSteps(system, scheme, data);
    const renewed = Math.min(MOST_MEMBERS, 2 * this.steps, Math.max(FEWEST_MEMBERS, MOST_ENTRIES / system.size));
    const first = data.shapes.columns + 3 * ((settings.snapshots ?? 0) + scheme.tableau.gains.length);
    const capacity = Math.min(system.size, first + (settings.renew ? Math.floor(renewed) : 0));
    this.basis = new Basis(system.size, capacity, metric.product);
    this.boundaries = scheme.tableau.gains.map(() => new Float64Array(system.model.prescribed.shapes.columns));
  }

  /** The relative error that rounding is allowed for in one step, roughly. */
  get floor(): number {
    const { scheme, sensitivities } = this.given;
    return 2 * ROUNDING * conditionOf(scheme.tableau, sensitivities);
  }

  *states(scheme: Scheme): Generator<State, void> {
    const { snapshots: count = 1 } = this.settings;
    const { size } = this.basis;
    const snapshots = denseMatrix(size, this.settings.snapshots ?? 0);
    let n = 0;
    for (const state of this.full.begin(scheme, count)) {
      if (n > 0 && snapshots.columns > 0) column(snapshots, n - 1).set(state.values.subarray(0, size));
      if (n > 0 || this.given.scheme.start) this.guard.observe(this.fullNorm(n));
      yield state;
      n++;
    }
    const { tolerance, modes } = this.settings;
    const reduced = new ReducedSteps(this.given, this.given.data, this.basis, this.given.sensitivities);
    if (snapshots.columns > 0) {
      const cut = modes && !this.settings.renew ? 0 : tolerance / this.steps;
      const first = pod(snapshots, { product: this.given.metric.product, modes, tolerance: cut }).modes;
      for (let k = 0; k < first.columns; k++) reduced.promote(reduced.absorb(column(first, k)));
    }
    this.takeOver(reduced, count);
    for (n = yield* this.reducedStates(reduced, count); n < this.steps; n++) yield this.full.step(n);
  }

  private levelsAt(n: number, coordinates: readonly Float64Array[]): ReducedState[] {
    const { scheme, data } = this.given;
    return this.boundaries.map((boundary, level) => {
      if (boundary.length > 0) data.boundary(scheme.boundary(level, n), boundary);
      return { boundary, coordinates: coordinates[level] };
    });
  }

  /** A lower bound of the norm of the full levels: that of their projection on their own free part. */
  private fullNorm(n: number): number {
    const levels = this.levelsAt(n, this.full.levels.vectors);
    let square = 0;
    for (const { level, matrix, coupled } of this.given.metric.norm) {
      const { boundary, coordinates } = levels[level];
      const free = coordinates.subarray(0, this.basis.size);
      const own = dot(free, timesVector(matrix, free));
      if (own > 0) square += coupled.reduce((sum, vector, k) => sum + boundary[k] * dot(free, vector), own) ** 2 / own;
    }
    return Math.sqrt(square);
  }

  /** Projects the full levels at times[n]. */
  private takeOver(reduced: ReducedSteps, n: number): void {
    const { guard, basis } = this;
    const { vectors } = this.full.levels;
    for (const [level, vector] of vectors.entries()) {
      const coordinates = reduced.absorb(vector.slice(0, basis.size));
      const loss = guard.perLevel[level] * reduced.tail(coordinates);
      if (this.settings.renew && loss > guard.allowance(n) / (2 * vectors.length)) reduced.promote(coordinates);
      else guard.spend(loss);
      reduced.levels.vectors[level].set(coordinates.subarray(0, basis.modes));
    }
  }

  /** Goes from times[first] as far as it pays, and returns the number of the time at which it has left the levels. */
  private *reducedStates(reduced: ReducedSteps, first: number): Generator<State, number> {
    const { guard, basis, times, given } = this;
    const { renew, modes = Number.POSITIVE_INFINITY } = this.settings;
    const norms = given.metric.norm.map((part) => new ProjectedNorm(basis, part, part.matrix === given.metric.product));
    const readout = new Readout(given.system, basis, given.scheme.rates);
    let [n, floor] = [first, 0];
    const leave = (reason: string): number => {
      if (n < this.steps) this.retreat = { time: times[n], reason };
      if (n === first) guard.reset();
      if (renew) guard.close(n, floor);
      if (n === first) return n;
      for (const [l, vector] of this.full.levels.vectors.entries()) basis.expand(reduced.levels.vectors[l], vector);
      return n;
    };
    let observed = first;
    const observe = (): void => {
      if (observed === n) return;
      observed = n;
      const levels = this.levelsAt(n, reduced.levels.vectors);
      guard.observe(Math.sqrt(norms.reduce((sum, norm) => sum + norm.square(levels[norm.part.level]), 0)));
    };
    while (n < this.steps) {
      if (renew && given.costs.isLost(reduced.solves, basis.traffic)) return leave("that is cheaper");
      if (!reduced.hasRoom) return leave(FULL);
      const { defect, rounding, sizes } = reduced.propose(n);
      if (!Number.isFinite(defect + guard.spent)) return leave("the solution could not be measured");
      floor = guard.floor(rounding, sizes);
      // The levels that were taken over carry the rounding of their full steps.
      if (n === first) guard.spend(Math.min(first * floor, guard.allowance(first) / 2));
      const admits = (): boolean => !renew || guard.admits(n + 1, guard.perDefect * defect, floor);
      if (!admits()) observe();
      const isAccepted = admits();
      if (!isAccepted && basis.modes >= modes) return leave(FULL);
      if (!isAccepted) reduced.promote();
      n++;
      guard.step(floor + (isAccepted ? guard.perDefect * defect : 0));
      reduced.advance();
      given.costs.count(reduced.work);
      if (n % OBSERVATION_GAP === 0 || n === this.steps || guard.isOverdrawn(n)) observe();
      yield new LazyState(times[n], readout.of(this.levelsAt(n, reduced.levels.vectors)));
      if (renew && guard.isOverdrawn(n)) return leave("rounding had used up the tolerance");
    }
    return n;
  }
}
