import { type Bindings, evaluate, tabulate } from "../expression/compile.js";
import { type Expression, find, subtract, TIME } from "../expression/tree.js";
import { signalsAt } from "../model/source.js";

const EVEN_SAMPLES = 2 ** 14;
const MOST_EVENTS = 64;

/** Where parts of the signals that are linear in time vanish, as t − t₀ does in a switch or at the peak of a pulse. */
function eventsOf(signals: readonly Expression[], parameters: Bindings, end: number): number[] {
  const events = new Set([0]);
  const examine = (part: Expression): void => {
    const [first, inner, last] = tabulate(part, { ...parameters, [TIME]: Float64Array.of(0, 0.3 * end, end) }, 3);
    const root = (end * first) / (first - last);
    const isLinear = Math.abs(0.7 * first + 0.3 * last - inner) <= 1e-9 * Math.abs(last - first);
    if (isLinear && root > 0 && root < end) events.add(root);
  };
  for (const signal of signals) {
    find(signal, (part) => {
      if (part.kind !== "call" || !part.symbols.has(TIME)) return false;
      examine(part);
      if (part.args.length === 2) examine(subtract(part.args[0], part.args[1]));
      return events.size >= MOST_EVENTS;
    });
  }
  return [...events];
}

/** The times at which the measured records in the signals were taken. */
function recordedTimes(signals: readonly Expression[]): number[] {
  const records = new Set<readonly number[]>();
  for (const signal of signals) {
    find(signal, (part) => {
      if (part.kind === "signal") records.add(part.samples.times);
      return false;
    });
  }
  return [...records].flat();
}

/** The time signals of a model, sampled far more finely than it is stepped, so that no step passes over a pulse. */
export class SignalSurvey {
  private readonly times: Float64Array;
  private readonly widths: Float64Array;
  private readonly valuesAt: (time: number) => Float64Array;
  private readonly signals: { samples: Float64Array; peak: number; area: number }[];

  constructor(
    signals: readonly Expression[],
    private readonly parameters: Bindings,
    end: number,
  ) {
    const varying = signals.filter(({ symbols }) => symbols.has(TIME));
    const offsets = Array.from({ length: 60 }, (_, k) => end * 2 ** (-10 - k / 2));
    const near = eventsOf(varying, parameters, end).flatMap((at) => offsets.flatMap((by) => [at - by, at + by]));
    const even = Array.from({ length: EVEN_SAMPLES }, (_, k) => (end * (k + 0.5)) / EVEN_SAMPLES);
    const times = Float64Array.from(
      [...even, ...near, ...recordedTimes(varying)].filter((time) => time > 0 && time < end),
    ).sort();
    this.times = times;
    this.widths = times.map((time, k) => ((times[k + 1] ?? 2 * end - time) - (times[k - 1] ?? -time)) / 2);
    this.valuesAt = signalsAt(varying, parameters);
    this.signals = varying.map((signal) => {
      const samples = this.sample(signal);
      const peak = samples.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
      return { samples, peak, area: samples.reduce((sum, value, k) => sum + Math.abs(value) * this.widths[k], 0) };
    });
  }

  private sample(signal: Expression): Float64Array {
    const { times, parameters } = this;
    if (!signal.symbols.has(TIME)) return new Float64Array(times.length).fill(evaluate(signal, parameters));
    return tabulate(signal, { ...parameters, [TIME]: times }, times.length).map((v) => (Number.isFinite(v) ? v : 0));
  }

  /** ∫ signal · exp(−rate · t) over the run. */
  transform(signal: Expression, rate: number): number {
    return this.sample(signal).reduce(
      (sum, value, k) => sum + value * this.widths[k] * Math.exp(-rate * this.times[k]),
      0,
    );
  }

  private firstAfter(time: number): number {
    let [low, high] = [0, this.times.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.times[middle] > time) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /**
   * Whether five even samples tell the signals between two times: none strays far from their range, and the quartic
   * through them misses no more than `share` of a signal's whole area.
   */
  resolves(from: number, to: number, share: number, tolerance: number): boolean {
    const [first, last] = [this.firstAfter(from), this.firstAfter(to)];
    if (first === last || this.signals.length === 0) return true;
    const seen = [0, 1, 2, 3, 4].map((k) => this.valuesAt(from + (k * (to - from)) / 4).slice());
    return this.signals.every(({ samples, peak, area }, j) => {
      const table = seen.map((values) => values[j]);
      const [low, high] = [Math.min(...table), Math.max(...table)];
      const slack = (high - low) / 4 + tolerance * peak;
      for (let k = 1; k < 5; k++) for (let i = 4; i >= k; i--) table[i] = (table[i] - table[i - 1]) / k;
      let missed = 0;
      for (let k = first; k < last; k++) {
        if (samples[k] < low - slack || samples[k] > high + slack) return false;
        const s = (4 * (this.times[k] - from)) / (to - from);
        const quartic = table[0] + s * (table[1] + (s - 1) * (table[2] + (s - 2) * (table[3] + (s - 3) * table[4])));
        missed += Math.abs(samples[k] - quartic) * Math.min(this.widths[k], to - from);
      }
      return missed <= share * area + 1e-13 * peak * (to - from);
    });
  }
}
