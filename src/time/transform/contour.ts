import { type Model, stateSize, timeOrder, traitObjection, traitsOf } from "../../model/model.js";
import { sourceAdder, timeDerivativeOf } from "../../model/source.js";
import { InputError } from "../../support/errors.js";
import type { Run, Scheme } from "../scheme.js";
import { System } from "../system.js";
import { complex, minus, modulus, norm } from "./complex.js";
import { LaplaceData } from "./contour-data.js";
import { contourRule, type Demands, nodesFor, poleNodes, type Singularity } from "./contour-rule.js";
import {
  compare,
  coordinatesAt,
  type Expansion,
  fullStates,
  type Inversion,
  reportedTimes,
  type Summand,
  someOf,
  type Window,
} from "./inversion.js";
import { degrees } from "./numerical-range.js";
import type { Resolvent } from "./resolvent.js";
import { distanceToSector, nodeFactor, type Rule, type Span, windowsOf } from "./rules.js";
import { type Enclosure, Spectrum } from "./spectrum.js";
import { groupsOf, type Shift, TransformedSystem, varianceObjection } from "./system.js";

const USUAL_TOLERANCE = 1e-8;
/** How far the vertex may lie to the right, times the last time. Rounding errors grow by the exponential of it. */
const SHIFTS = [0.25, 2, 6];
/** A wider sector takes hundreds of nodes, which only the smallest models can afford. */
const [WIDEST, WIDEST_IF_TINY] = degrees(80, 89);
const TINY = 16;
const NARROW = Math.PI / 6;
/** An estimate that rounding keeps above the tolerance earns a warning up to this, and beyond it a refusal. */
const ROUNDING_FLOOR = 1e-9;
const SAMPLED_TIMES = 12;

function notEnclosed(what: string): InputError {
  return new InputError(`the scheme contour does not fit: ${what}`, {
    hint: "Lightly damped waves, strong advection and growing modes lie outside every contour. Take a scheme with steps.",
  });
}

function enclose(
  spectrum: Spectrum,
  { first, last }: Span,
  decay: number,
  widest: number,
  tolerance: number,
): Enclosure {
  const cost = (sector: Enclosure): number => nodesFor(sector, first, last, tolerance);
  const best = (find: (vertex: number) => Enclosure | undefined): Enclosure | undefined => {
    let chosen: Enclosure | undefined;
    for (const shift of SHIFTS) {
      if (chosen && chosen.angle <= NARROW) break;
      const found = find(shift / last);
      if (found && !(chosen && cost(chosen) <= cost(found))) chosen = found;
    }
    return chosen;
  };
  const enclosure =
    best((vertex) => spectrum.provedEnclosure(vertex, decay, Math.min(widest, WIDEST))) ??
    best((vertex) => spectrum.computedEnclosure(vertex, decay, widest, first));
  if (enclosure) return enclosure;
  throw notEnclosed(`no contour for the times up to ${last} is known to enclose the spectrum of this model`);
}

/** The whole state at t = 0 and its derivatives, as far as the model's order asks. */
function initialStates(model: Model, { parameters }: Run, count: number): Float64Array[] {
  let prescribed = model.prescribed;
  return Array.from({ length: count }, (_, order) => {
    const state = new Float64Array(stateSize(model));
    if (model.initial[order]) sourceAdder(model.initial[order], parameters)(0, state);
    if (order > 0) prescribed = timeDerivativeOf(prescribed);
    sourceAdder(prescribed, parameters)(0, state.subarray(model.size));
    return state;
  });
}

/** The free unknowns at t = 0, and those of their derivatives that are read and that the equation gives there. */
function startOf(model: Model, run: Run, initial: readonly Float64Array[]): Float64Array[] {
  const start = initial.map((state) => state.subarray(0, model.size));
  const rates = run.rates ?? 0;
  if (rates >= start.length && traitsOf(model).length === 0) {
    const system = new System(model, run);
    const mass = system.factorizeMass(1);
    const force = new Float64Array(model.size);
    system.addForce(0, force);
    for (const [order, vector] of start.entries()) system.apply(order, vector, force, -1);
    mass?.solve(force);
    if (mass) start.push(force);
    mass?.dispose();
    system.dispose();
  }
  if (rates >= start.length)
    run.log?.warn(
      "The equation does not give the time derivative that an output reads at t = 0, so that of the next time stands for it.",
    );
  return start;
}

interface Plan {
  readonly times: Float64Array;
  readonly enclosure: Enclosure;
  readonly demands: Demands;
  readonly apart: readonly Singularity[];
}

class ContourInversion implements Inversion {
  readonly system: TransformedSystem;
  readonly start?: Float64Array[];
  private readonly data: LaplaceData;
  private readonly plans: Plan[] = [];
  private readonly tolerance: number;
  private readonly nodes?: number;
  private readonly initialSize: number;

  constructor(model: Model, run: Run) {
    const times = reportedTimes(run);
    this.tolerance = run.tolerance ?? USUAL_TOLERANCE;
    this.nodes = run.options.nodes as number | undefined;
    this.data = new LaplaceData(model, run.parameters, times[times.length - 1] || Number.MIN_VALUE);
    const groups = groupsOf(model, run.parameters);
    const order = Math.max(1, ...groups.map(({ symbol }) => symbol.initialValues));
    const initial = initialStates(model, run, order);
    this.initialSize = norm(initial[0].subarray(0, model.size));
    this.system = new TransformedSystem(
      model,
      groups,
      { load: model.load.shapes, prescribed: model.prescribed.shapes },
      initial,
    );
    if (times[0] === 0) this.start = startOf(model, run, initial);

    const spectrum = new Spectrum(this.system);
    const widest = model.size <= TINY ? WIDEST_IF_TINY : WIDEST;
    for (const window of windowsOf(times.subarray(times[0] === 0 ? 1 : 0)).reverse()) {
      const span = { first: window[0], last: window[window.length - 1] };
      const decay = (8 - Math.log(this.tolerance)) / span.first;
      // A real spectrum of first order that suits the later times suits these too.
      const later = this.plans[0]?.enclosure;
      const enclosure =
        later?.angle === 0 && later.isSelfAdjoint && order === 1
          ? later
          : enclose(spectrum, span, decay, widest, this.tolerance);
      const { sector, inside, apart } = this.data.arrange(enclosure, span, decay);
      if (sector.angle > widest || sector.vertex * span.last > 2 * SHIFTS[SHIFTS.length - 1])
        throw notEnclosed("the transform of a signal has a branch point that no contour encloses");
      const integrated = [{ at: complex(0), order: 0 }, ...inside].map((pole) => ({
        ...pole,
        order: pole.order + order,
      }));
      const demands = {
        sector,
        singularities: [...inside, ...integrated.filter(({ at }) => modulus(at) * span.last < 10)],
        avoided: apart.map(({ at }) => at),
        times: someOf(window, SAMPLED_TIMES),
        rates: run.rates ?? 0,
      };
      this.plans.unshift({ times: window, enclosure, demands, apart });
    }
  }

  private summands({ times, enclosure, apart }: Plan, rule: Rule): Summand[] {
    const { system, data } = this;
    const residues = apart.flatMap((pole) => {
      const radius = Math.min(distanceToSector(enclosure, pole.at), 8 / times[times.length - 1]) / 8;
      return poleNodes(rule, pole, radius).map(({ z, factor }) => ({
        ...system.forcedShift(z, data.near(pole, z)),
        factor,
      }));
    });
    const nodes = rule.map((node) => ({
      ...system.shift(node.z, data.at(node.z)),
      factor: (time: number, order: number) => nodeFactor(node, time, order),
    }));
    return [...nodes, ...residues];
  }

  snapshots(count: number): Shift[] {
    const all = this.plans.flatMap((plan) =>
      this.summands(plan, contourRule(plan.demands, this.tolerance, this.nodes).rule),
    );
    all.sort((a, b) => modulus(a.z) - modulus(b.z));
    const taken = Math.min(count, all.length);
    return Array.from({ length: taken }, (_, k) => all[Math.floor(((k + 0.5) * all.length) / taken)]);
  }

  private expansion(plan: Plan, rule: Rule, resolvent: Resolvent): Expansion {
    const summands = this.summands(plan, rule);
    return { summands, vectors: resolvent.solve(summands) };
  }

  /**
   * The error on scalars, scaled by how much larger the transform is on the contour than the solution. Where the model
   * is not self-adjoint that does not hold, and a finer rule must agree.
   */
  private window(plan: Plan, resolvent: Resolvent, earlierPeak: number): Window & { peak: number } {
    const { demands, enclosure, times } = plan;
    for (let accuracy = this.tolerance / 3, round = 0; ; round++) {
      const { rule, error } = contourRule(demands, accuracy, this.nodes);
      const expansion = this.expansion(plan, rule, resolvent);
      const peak = Math.max(earlierPeak, ...demands.times.map((time) => norm(coordinatesAt(expansion, time))));
      const shares = rule.map((node) => modulus(nodeFactor(node, times[times.length - 1])));
      const size =
        rule.reduce((total, _, k) => total + shares[k] * norm(expansion.vectors[k]), 0) /
        rule.reduce((total, { z }, k) => total + shares[k] / modulus(minus(z, complex(enclosure.vertex))), 0);
      // A solution that has died away by all the times is measured against what it was before.
      let estimate = size === 0 ? 0 : error * Math.min(1e3, Math.max(1, size / peak));
      if (!enclosure.isSelfAdjoint && size > 0) {
        const finer = contourRule(demands, accuracy, Math.ceil(1.2 * rule.length) + 1).rule;
        const { distance } = compare(expansion, this.expansion(plan, finer, resolvent), demands.times);
        estimate = Math.max(estimate, (2 * distance) / peak);
      }
      if (estimate <= this.tolerance || this.nodes !== undefined || round === 3 || error > accuracy)
        return { ...expansion, times, estimate, peak };
      accuracy = Math.max(1e-15, (error * this.tolerance) / estimate / 4);
    }
  }

  *windows(resolvent: Resolvent, warn: (message: string) => void): Generator<Window> {
    let peak = this.initialSize;
    for (const plan of this.plans) {
      const window = this.window(plan, resolvent, peak);
      const missed = `the inversion errs by an estimated ${window.estimate.toExponential(1)}`;
      if (!Number.isFinite(window.peak + window.estimate)) throw notEnclosed("the solution overflows");
      if (this.nodes !== undefined) {
        if (window.estimate > 1e-3) warn(`With ${this.nodes} nodes ${missed}. Take more, or leave "nodes" out.`);
      } else if (window.estimate > Math.max(this.tolerance, ROUNDING_FLOOR)) throw notEnclosed(`${missed} at best`);
      else if (window.estimate > this.tolerance) warn(`Because of rounding ${missed}, which is above the tolerance.`);
      peak = window.peak;
      yield window;
    }
  }
}

export const contourInversion = (model: Model, run: Run): Inversion => new ContourInversion(model, run);

/** Inverts the Laplace transform of an initial-value problem along hyperbolas. */
export const contour: Scheme = {
  name: "contour",
  options: {
    nodes: {
      kind: "integer",
      min: 2,
      max: 20_000,
      description: "How many nodes the rule of a scheme without steps has.",
    },
  },
  equationOrder: 1,
  isStepless: true,
  objection: (model) =>
    timeOrder(model) === 0
      ? "it needs a time derivative"
      : (traitObjection(model, ["caputo", "maxwell"]) ?? varianceObjection(model)),
  states: (model, run) => fullStates(model, run, contourInversion(model, run)),
};
