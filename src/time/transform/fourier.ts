import { column, type DenseMatrix, fromColumns } from "../../linalg/matrix.js";
import { type Model, timeOrder } from "../../model/model.js";
import { type Source, sourceAdder } from "../../model/source.js";
import { InputError, SingularMatrixError } from "../../support/errors.js";
import type { Run, Scheme } from "../scheme.js";
import { Band } from "./band.js";
import { complex } from "./complex.js";
import { contour } from "./contour.js";
import { fixedPointStates } from "./fixed-point.js";
import { coarseRuleWarning, type FourierSettings, fourierRule } from "./fourier-rule.js";
import { fullStates, type Inversion, reportedTimes, type Summand, someOf, type Window } from "./inversion.js";
import { compressedPulses, joinPulses, type Pulses, pulseOf } from "./pulses.js";
import type { Resolvent } from "./resolvent.js";
import { midpointRule, nodeFactor, type Rule } from "./rules.js";
import { Spectrum } from "./spectrum.js";
import { groupsOf, type Shift, TransformedSystem, varianceObjection } from "./system.js";

const [SMOOTH_TOLERANCE, ROUGH_TOLERANCE] = [1e-8, 1e-4];
const MOST_SOLVES = 60_000;
/** The solutions at all nodes are kept, in up to this many numbers. */
const MOST_NUMBERS = 4e8;
const SAMPLED_TIMES = 48;

function pulsesOf(
  { amplitudes, shapes, unsplit }: Source,
  run: Run,
  scale: number,
): { shapes: DenseMatrix; pulses: Pulses } {
  const split = amplitudes.map((amplitude) => pulseOf(amplitude, run.parameters, scale, run.transforms));
  if (!unsplit) return { shapes, pulses: joinPulses(split) };
  const rest = compressedPulses(unsplit, run.parameters, scale);
  const columns = [shapes, rest.shapes].flatMap((part) =>
    Array.from({ length: part.columns }, (_, q) => column(part, q)),
  );
  return { shapes: fromColumns(shapes.rows, columns), pulses: joinPulses([...split, rest.pulses]) };
}

function refuseInitialData(model: Model, { parameters }: Run): void {
  for (const source of model.initial) {
    const values = new Float64Array(model.size);
    sourceAdder(source, parameters)(0, values);
    if (values.every((value) => value === 0)) continue;
    throw new InputError(
      "the scheme fourier gives the response to pulses on the whole time line, so it takes no initial data",
      {
        hint: 'For an initial-value problem take the scheme contour, or else remove "initial".',
      },
    );
  }
}

/** A model that grows, or does not return to rest, has a transform too, but it is not that of its response. */
function requireDecay(system: TransformedSystem, { log, solver }: Run, scale: number): void {
  const { algebra, positions } = system.model;
  const refusal = (fault: string): InputError =>
    new InputError(`the scheme fourier needs a response that dies away, and this model ${fault}`, {
      hint: "Take the scheme contour, or one with steps.",
    });
  try {
    const atRest = system.groups.map(({ symbol, matrix }) => ({ weight: symbol.at(complex(0)).re, matrix }));
    algebra
      .factorize(algebra.combine(atRest), { positions, ...solver, method: "direct", expectedSolves: 1000 })
      .dispose();
  } catch (error) {
    throw error instanceof SingularMatrixError ? refusal("has a mode that stays where a pulse leaves it") : error;
  }
  const isStable = new Spectrum(system).isStable(1 / scale);
  if (isStable === false) throw refusal("has a mode that grows");
  if (isStable === undefined)
    log?.warn(
      "The model could not be shown to be stable. If a mode of it grows, the result is not its response: compare with a scheme with steps.",
    );
}

export class FourierInversion implements Inversion {
  readonly system: TransformedSystem;
  readonly pulses: Pulses;
  readonly band: Band;
  readonly settings: FourierSettings;
  /** The shapes of the prescribed values, whose pulses are the last. */
  readonly prescribedShapes: DenseMatrix;
  private readonly times: Float64Array;

  constructor(model: Model, run: Run) {
    if (!run.startsAtRest) refuseInitialData(model, run);
    this.times = reportedTimes(run);
    const last = this.times[this.times.length - 1];
    const scale = last || 1;
    const [load, prescribed] = [model.load, model.prescribed].map((source) => pulsesOf(source, run, scale));
    this.prescribedShapes = prescribed.shapes;
    this.pulses = joinPulses([load.pulses, prescribed.pulses]);
    this.system = new TransformedSystem(model, groupsOf(model, run.parameters), {
      load: load.shapes,
      prescribed: prescribed.shapes,
    });
    if (model.size > 0) requireDecay(this.system, run, scale);
    this.band = new Band(this.pulses, scale);
    const [from, to] = this.pulses.extent(0.5);
    this.settings = {
      kind: run.options.rule as FourierSettings["kind"],
      cutoff: run.options.cutoff as number | undefined,
      nodes: run.options.nodes as number | undefined,
      tolerance: run.tolerance ?? (this.band.isSmooth ? SMOOTH_TOLERANCE : ROUGH_TOLERANCE),
      budget: Math.max(200, Math.min(MOST_SOLVES, MOST_NUMBERS / (2 * model.size))),
      times: someOf(this.times, SAMPLED_TIMES),
      rates: run.rates ?? 0,
      reach: Math.max(last - from, to - this.times[0]) || scale,
    };
  }

  summands(rule: Rule): Summand[] {
    return rule.map((node) => {
      const values = this.pulses.at(node.z.im);
      const split = values.length - this.prescribedShapes.columns;
      const data = { load: values.slice(0, split), prescribed: values.slice(split) };
      return { ...this.system.shift(node.z, data), factor: (time, order) => nodeFactor(node, time, order) };
    });
  }

  snapshots(count: number): Shift[] {
    return this.summands(midpointRule(count, this.settings.cutoff ?? this.band.cutoff(1e-3)));
  }

  *windows(resolvent: Resolvent, warn: (message: string) => void): Generator<Window> {
    const { rule, vectors, estimate } = fourierRule(
      (nodes) => resolvent.solve(this.summands(nodes)),
      this.band,
      this.settings,
    );
    if (estimate > Math.max(1e-3, this.settings.tolerance)) warn(coarseRuleWarning(estimate));
    yield { times: this.times, summands: this.summands(rule), vectors, estimate };
  }
}

/** Inverts the Fourier transform of the response to pulses (Seo and Shin, 2023). */
export const fourier: Scheme = {
  name: "fourier",
  options: {
    ...contour.options,
    cutoff: {
      kind: "number",
      min: 1e-30,
      max: 1e30,
      description: "The highest angular frequency of the scheme fourier.",
    },
    rule: { kind: "choice", choices: ["lobatto", "midpoint"], description: "The nodes of the scheme fourier." },
  },
  equationOrder: 1,
  isStepless: true,
  objection: (model) => (timeOrder(model) === 0 ? "it needs a time derivative" : varianceObjection(model)),
  states(model, run) {
    const inversion = new FourierInversion(model, run);
    return model.nonlinear
      ? fixedPointStates(model, model.nonlinear, run, inversion)
      : fullStates(model, run, inversion);
  },
};
