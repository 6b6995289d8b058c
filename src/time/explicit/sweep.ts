import { compile, type Evaluator } from "../../expression/compile.js";
import { TIME } from "../../expression/tree.js";
import { fromColumns } from "../../linalg/matrix.js";
import { dispose, type Handle } from "../../linalg/sparse/kernels.js";
import { createSweep, marchSweeps, type SweepSteps } from "../../linalg/sweep-kernels.js";
import { stateSize } from "../../model/model.js";
import { isEven } from "../grid.js";
import { blowUp, type Stepper } from "../stepper.js";
import type { System } from "../system.js";
import { type Acceleration, accelerationOf, BACK, fractionSymbol } from "./acceleration.js";
import { arrival, historyWriter, type Lag, lagsOf, newRing } from "./past.js";
import { type Program, programOf } from "./program.js";

/** Small models run ahead of their reports, as far as this many numbers allow, since a call costs more than a step. */
const NUMBERS_AHEAD = 2 ** 17;
const MOST_LEVELS_AHEAD = 128;
const MOST_STEPS_AT_ONCE = 4096;

/** The entries of a sweep's counters: the level that is reported, the newest, and 1 once the next is not finite. */
const [REPORTED, NEWEST, FAILED] = [0, 1, 2];

/** Central differences on even steps, each one native pass over a ring of levels. */
export class Sweep implements Stepper {
  readonly memory: readonly Float64Array[];
  readonly checksFiniteness = true;
  private readonly handle: Handle<"sweep">;
  private readonly ring: Float64Array;
  private readonly slots: Float64Array[];
  private readonly increment: Float64Array;
  private readonly load: Float64Array;
  private readonly velocity?: Float64Array;
  private readonly counters = new Float64Array(3);
  private readonly scalars: Evaluator;
  private readonly scalarCount: number;
  private readonly amplitudes: Evaluator;
  private readonly readsLoad: boolean;
  private readonly firstBack: number;
  private readonly spare: number;
  private readonly mostSteps: number;

  /** Nothing where a step takes more than one pass. */
  static of(system: System): Sweep | undefined {
    const { model, run } = system;
    // An acceleration would lose its digits if it were differenced from the levels.
    if (run.times.length < 2 || !isEven(run.times) || (run.rates ?? 0) > 1) return undefined;
    const lags = lagsOf(model, run);
    if (lags.some(({ longest }) => longest > 2 * run.times.length)) return undefined;
    const acceleration = accelerationOf(system, lags);
    const program = acceleration && programOf(acceleration);
    return acceleration && program && new Sweep(system, lags, acceleration, program);
  }

  private constructor(
    private readonly system: System,
    private readonly lags: readonly Lag[],
    { stencils, readsLoad }: Acceleration,
    { code, scalars, arrays }: Program,
  ) {
    const { model, run, size } = system;
    const { prescribed } = model;
    this.readsLoad = readsLoad;
    this.mostSteps = readsLoad || prescribed.unsplit ? 1 : MOST_STEPS_AT_ONCE;
    const room = Math.min(MOST_LEVELS_AHEAD, this.mostSteps - 1, Math.floor(NUMBERS_AHEAD / stateSize(model)));
    // Where reports lie further apart than that, a longer ring would only fill the cache.
    this.spare = (run.points ?? run.times).length * room < run.times.length ? 0 : room;
    this.velocity = run.rates ? system.newState() : undefined;
    const longest = Math.max(0, ...lags.map((lag) => lag.longest));
    const depth = 2 + Math.max(longest, this.spare + this.lead);
    ({ ring: this.ring, slots: this.slots } = newRing(model, depth));
    this.slots[0].set(system.initial(0));
    const writeHistory = historyWriter(system, 0);
    const { step, slope } = arrival(system);
    for (let lag = Math.max(longest, Math.sign(step)); lag > 0; lag--) writeHistory(-lag, this.levelAt(-lag));
    this.firstBack = step;
    this.increment = slope.subarray(0, size);
    for (let i = 0; i < size; i++) this.increment[i] *= run.times[1];
    this.load = new Float64Array(size);
    this.memory = [this.ring, this.increment, this.counters];
    [this.scalars, this.scalarCount] = [compile(scalars), scalars.length];
    this.amplitudes = compile(prescribed.amplitudes);
    this.handle = createSweep({
      ...{ size, code, stencils },
      prescribedCount: prescribed.shapes.rows,
      prescribedShapes: prescribed.shapes.values,
      scalarCount: scalars.length,
      lagCount: 1 + 2 * lags.length,
      arrays: fromColumns(size, arrays).values,
    });
    run.log?.solver("no solve");
    // After a history, the first velocity is a central difference too.
    if (step > 0) Sweep.moveTogether([{ sweep: this, pace: 1 }], 0);
  }

  /** A velocity needs the level after its own. */
  private get lead(): number {
    return this.velocity ? 1 : 0;
  }

  private levelAt(level: number): Float64Array {
    return this.slots[(level + this.slots.length) % this.slots.length];
  }

  get state(): Stepper["state"] {
    const { system, velocity } = this;
    const level = this.counters[REPORTED];
    const values = this.levelAt(level);
    if (!velocity) return { values };
    if (level === 0 && this.firstBack === 0) return { values, velocity: system.initial(1) };
    const [before, after, { times }] = [this.levelAt(level - 1), this.levelAt(level + 1), system.run];
    for (let i = 0; i < system.size; i++) velocity[i] = (after[i] - before[i]) / (2 * times[1]);
    system.prescribe(times[level], 1, velocity);
    return { values, velocity };
  }

  advance(): void {
    Sweep.moveTogether([{ sweep: this, pace: 1 }], this.counters[REPORTED] + 1);
  }

  /** Brings each sweep to the level `pace` × `level`, all of them side by side. */
  static moveTogether(runs: readonly { readonly sweep: Sweep; readonly pace: number }[], level: number): void {
    const isBehind = ({ sweep, pace }: (typeof runs)[number]): boolean =>
      sweep.counters[NEWEST] < pace * level + sweep.lead;
    if (runs.some(isBehind)) {
      const ahead = Math.min(...runs.map(({ sweep, pace }) => Math.floor(sweep.spare / pace)));
      for (;;) {
        const open = runs
          .map(({ sweep, pace }) => ({ sweep, count: sweep.stepsTowards(pace * (level + ahead)) }))
          .filter(({ count }) => count > 0);
        if (open.length === 0) break;
        const taken = marchSweeps(open.map(({ sweep, count }) => sweep.nextSteps(count)));
        for (const [k, { sweep, count }] of open.entries()) sweep.accept(taken[k], count);
      }
      runs.find(isBehind)?.sweep.fail();
    }
    for (const { sweep, pace } of runs) sweep.counters[REPORTED] = pace * level;
  }

  private stepsTowards(level: number): number {
    const target = Math.min(level, this.system.run.times.length - 1) + this.lead;
    return this.counters[FAILED] ? 0 : Math.min(this.mostSteps, target - this.counters[NEWEST]);
  }

  private nextSteps(count: number): SweepSteps {
    const { model, run } = this.system;
    const [first, step] = [this.counters[NEWEST], run.times[1]];
    const columns = 1 + this.scalarCount + model.prescribed.amplitudes.length;
    const table = new Float64Array(columns * count);
    const [gains, ...lists] = Array.from({ length: columns }, (_, k) => table.subarray(k * count, (k + 1) * count));
    const backs = new Float64Array(count).fill(step);
    if (first === 0) backs[0] = this.firstBack;
    for (let k = 0; k < count; k++) gains[k] = (step * (step + backs[k])) / 2;

    const inputs: Record<string, number | Float64Array> = { ...run.parameters, [BACK]: backs };
    inputs[TIME] = run.times.subarray(first);
    const lags = new Int32Array((1 + 2 * this.lags.length) * count);
    for (const [j, { at }] of this.lags.entries()) {
      const fractions = new Float64Array(count);
      for (let k = 0; k < count; k++) {
        const lag = at(first + k);
        lags[(2 * j + 1) * count + k] = Math.floor(lag);
        lags[(2 * j + 2) * count + k] = Math.ceil(lag);
        fractions[k] = lag - Math.floor(lag);
      }
      inputs[fractionSymbol(j)] = fractions;
    }
    this.scalars.fill(inputs, count, lists);
    // The level past the end serves only a velocity, which does not read its prescribed values.
    const within = Math.min(count, run.times.length - 1 - first);
    inputs[TIME] = run.times.subarray(first + 1);
    this.amplitudes.fill(inputs, within, lists.slice(this.scalarCount));
    const unsplit = this.readsLoad && model.load.unsplit?.evaluate({ ...run.parameters, [TIME]: run.times[first] });
    const slot = first % this.slots.length;
    return [this.handle, this.ring, slot, this.increment, unsplit || this.load, count, table, lags];
  }

  private accept(taken: number, count: number): void {
    const { model, run } = this.system;
    this.counters[NEWEST] += taken;
    this.counters[FAILED] = Number(taken < count);
    const level = this.counters[NEWEST];
    if (model.prescribed.unsplit && level < run.times.length)
      this.system.prescribe(run.times[level], 0, this.levelAt(level));
  }

  /** Data that are not finite raise their own error, which says more. */
  private fail(): never {
    const { system } = this;
    const { times } = system.run;
    const [from, to] = [0, 1].map((k) => times[Math.min(this.counters[NEWEST] + k, times.length - 1)]);
    system.addForce(from, new Float64Array(system.size));
    system.prescribe(to, 0, system.newState());
    throw blowUp(to);
  }

  dispose(): void {
    dispose(this.handle);
  }
}
