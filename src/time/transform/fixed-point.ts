import { TIME } from "../../expression/tree.js";
import { column } from "../../linalg/matrix.js";
import { type Model, stateSize } from "../../model/model.js";
import { type NonlinearTerms, StepError } from "../../model/nonlinear.js";
import { InputError } from "../../support/errors.js";
import type { Run, State } from "../scheme.js";
import { addMultiple, addRealPart, norm, polar, times } from "./complex.js";
import type { FourierInversion } from "./fourier.js";
import { coarseRuleWarning } from "./fourier-rule.js";
import { compare, type Expansion, reportedTimes, statesFrom } from "./inversion.js";
import { type DirectResolvent, fullResolvent } from "./resolvent.js";
import { FOURIER_RULES, nodeFactor, type Rule } from "./rules.js";
import { symbolOf } from "./symbols.js";
import { sidesOf } from "./system.js";

const MOST_SWEEPS = 200;
const MOST_NODES = 1500;
/** From one level to the next, the cutoff and the stretch of time each grow by this factor. */
const GROWTH = 1.4;
const HINT =
  "It needs nonlinear terms that are weak beside the linear ones, and smooth, short pulses. Take a scheme with steps.";

/** The response with the nonlinear terms as a load, which is transformed by the trapezoidal rule on a grid of times. */
class FixedPoint {
  constructor(
    private readonly model: Model,
    private readonly terms: NonlinearTerms,
    private readonly run: Run,
    private readonly inversion: FourierInversion,
    readonly resolvent: DirectResolvent,
  ) {}

  /** The transform of the whole state at a node. */
  private whole(frequency: number, free: Float64Array): Float64Array {
    const { prescribedShapes: shapes, pulses } = this.inversion;
    const state = new Float64Array(2 * stateSize(this.model));
    state.set(free);
    const values = pulses.at(frequency);
    for (let q = 0; q < shapes.columns; q++)
      addMultiple(state.subarray(free.length), values[values.length - shapes.columns + q], column(shapes, q));
    return state;
  }

  private sweep(rule: Rule, { summands, vectors }: Expansion, grid: Float64Array): Float64Array[] {
    const { model, terms, run } = this;
    const states = rule.map(({ z }, k) => this.whole(z.im, vectors[k]));
    const symbols = terms.reads
      .map((time) => symbolOf(time, run.parameters))
      .map(({ at }) => rule.map(({ z }) => at(z)));
    const operands = symbols.map(() => new Float64Array(stateSize(model)));
    const [sides, force] = [sidesOf(this.inversion.system.columns, model.size, summands), new Float64Array(model.size)];
    for (const time of grid) {
      for (const [j, operand] of operands.entries()) {
        operand.fill(0);
        for (const [k, node] of rule.entries())
          addRealPart(operand, times(symbols[j][k], nodeFactor(node, time)), states[k]);
      }
      terms.add(operands, { ...run.parameters, [TIME]: time }, force.fill(0), -1);
      for (const [k, { z }] of rule.entries())
        addMultiple(sides.subarray(2 * k * model.size), polar(grid[1] - grid[0], -z.im * time), force);
    }
    return this.resolvent.solve(summands, sides);
  }

  solve(cutoff: number, nodes: number, from: number, to: number): Expansion {
    const { kind, tolerance } = this.inversion.settings;
    const rule = FOURIER_RULES[kind](nodes, cutoff);
    // Harmonics up to three times the cutoff do not fold back below it.
    const count = Math.ceil((2 * cutoff * (to - from)) / Math.PI) + 1;
    const grid = new Float64Array(count + 1).map((_, n) => from + ((to - from) * n) / count);
    const summands = this.inversion.summands(rule);
    let vectors = this.resolvent.solve(summands);
    const mass = (of: (k: number) => Float64Array): number =>
      rule.reduce((sum, { weight }, k) => sum + weight.re * norm(of(k)), 0);
    for (let sweep = 0, least = Infinity; sweep < MOST_SWEEPS; sweep++) {
      const next = this.sweep(rule, { summands, vectors }, grid);
      const change = mass((k) => next[k].map((entry, i) => entry - vectors[k][i]));
      vectors = next;
      if (change <= 0.1 * tolerance * mass((k) => next[k])) return { summands, vectors };
      if (change > 100 * least) break;
      least = Math.min(least, change);
    }
    throw this.divergence();
  }

  divergence(cause?: unknown): InputError {
    return new InputError(`the fixed point of the scheme fourier does not converge for ${this.terms.description}`, {
      hint: HINT,
      cause,
    });
  }
}

/** The states of a nonlinear model, on ever wider grids and bands until two agree. A given rule is the first of two. */
export function fixedPointStates(
  model: Model,
  terms: NonlinearTerms,
  run: Run,
  inversion: FourierInversion,
): Generator<State, void> {
  const { settings, band, pulses, system } = inversion;
  const iteration = new FixedPoint(model, terms, run, inversion, fullResolvent(system, run.solver));
  const points = reportedTimes(run);
  const [start, end] = pulses.extent(settings.tolerance);
  const [from, to] = [Math.min(start, points[0]), Math.max(end, points[points.length - 1])];
  const level = (index: number): Expansion => {
    const growth = GROWTH ** index;
    const cutoff = growth * (settings.cutoff ?? band.cutoff(settings.tolerance));
    const margin = ((growth - 1) * (to - from)) / 2;
    const nodes =
      index === 0 && settings.nodes ? settings.nodes : Math.ceil(0.3 * cutoff * growth * (to - from) + 12 * growth);
    if (nodes > Math.max(MOST_NODES, settings.nodes ?? 0))
      throw new InputError(
        `the scheme fourier does not reach the tolerance ${settings.tolerance} with ${MOST_NODES} nodes`,
        { hint: HINT },
      );
    try {
      return iteration.solve(cutoff, nodes, from - margin, to + margin);
    } catch (error) {
      throw error instanceof StepError ? iteration.divergence(error) : error;
    }
  };
  const isGiven = settings.nodes !== undefined || settings.cutoff !== undefined;
  const judged = [...settings.times, ...Array.from({ length: 9 }, (_, k) => start + ((end - start) * (k + 3)) / 14)];
  for (let index = 1, coarse = level(0); ; index++) {
    const fine = level(index);
    const estimate = compare(fine, coarse, settings.times).distance / (compare(fine, fine, judged).peak || 1);
    if (isGiven && estimate > 1e-3) run.log?.warn(coarseRuleWarning(estimate));
    if (isGiven || estimate <= settings.tolerance)
      return statesFrom(model, run, inversion, iteration.resolvent, [
        { ...(isGiven ? coarse : fine), times: points, estimate },
      ]);
    coarse = fine;
  }
}
