import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { requireTraits } from "../model/model.js";
import { bindParameters, rangeFaults } from "../model/parameters.js";
import { hasMemory } from "../model/time-operator.js";
import { reduceOverFrequency, type Task, UNREDUCED } from "../reduce/frequency-pod/frequency-pod.js";
import { projectedModel } from "../reduce/frequency-pod/projected-model.js";
import { hiddenNames } from "../reduce/online/signal-names.js";
import { ReducedModel } from "../reduce/reduced-model.js";
import { discretize } from "../space/discretize/index.js";
import { InputError, RunError, SingularMatrixError } from "../support/errors.js";
import { pacer, type RunControl } from "../support/progress.js";
import { suggest } from "../support/suggest.js";
import { argument, type Complex, minus, modulus, norm } from "../time/transform/complex.js";
import { fullResolvent, type Resolvent } from "../time/transform/resolvent.js";
import { Spectrum } from "../time/transform/spectrum.js";
import { varianceObjection } from "../time/transform/system.js";
import { checkWellPosed, explained } from "./plan.js";
import { withOpenSignals } from "./reduce.js";
import { type FrequencyRange, frequenciesOf } from "./response-range.js";
import type { FrequencyResponse, ResponseCurve } from "./response-result.js";
import { type LinearModel, Transfer } from "./response-transfer.js";

export interface ResponseOptions extends FrequencyRange, RunControl {
  /** The definition that cos(ωt) stands in for. By default it stands in for whatever in the data varies in time. */
  input?: string;
  /** Values in place of the parameters' defaults. */
  parameters?: Bindings;
  /** Lets a reduced model answer outside its parameters' ranges. */
  extrapolate?: boolean;
}

type Findings = Omit<FrequencyResponse, "seconds">;

/** Solutions are kept for this many frequencies at a time. */
const BATCH = 16;
const MOST_VALUES = 5e7;
/** Above this estimate a reduced model earns a warning, even if its own tolerance is tighter. */
const VISIBLE_ERROR = 1e-2;

async function sweep(
  transfer: Transfer,
  frequencies: Float64Array,
  resolvent: Resolvent,
  control: RunControl,
): Promise<Complex[][]> {
  if (frequencies.length * transfer.names.length > MOST_VALUES)
    throw new InputError("the response would not fit in memory", { hint: "Take fewer outputs or frequencies." });
  const [pace, values] = [pacer(control), [] as Complex[][]];
  while (values.length < frequencies.length) {
    await pace({ stage: "solving at frequencies", done: values.length, total: frequencies.length });
    const batch = [...frequencies.subarray(values.length, values.length + BATCH)];
    try {
      values.push(...transfer.outputsAt(batch, resolvent));
    } catch (cause) {
      if (!(cause instanceof SingularMatrixError)) throw cause;
      throw new RunError(`the response is unbounded at a frequency from ${batch[0]} to ${batch.at(-1)}`, {
        hint: "That is an undamped resonance, or at 0 a body that nothing holds. Shift the range, or add damping.",
        cause,
      });
    }
  }
  return values;
}

function curveOf(values: readonly Complex[]): ResponseCurve {
  const phase = Float64Array.from(values, argument);
  // Half a turn, as at an undamped resonance, is a lag.
  for (let k = 0; k < phase.length; k++)
    phase[k] -= 2 * Math.PI * Math.floor((phase[k] - (phase[k - 1] ?? 0)) / (2 * Math.PI) + 0.5 + 1e-12);
  return { amplitude: Float64Array.from(values, modulus), phase };
}

function curvesOf({ names, drive }: Transfer, values: readonly Complex[][]): Pick<Findings, "inputs" | "outputs"> {
  const curves = names.map((name, c) => [name, curveOf(values.map((row) => row[c]))]);
  return { inputs: [...drive.inputs], outputs: Object.fromEntries(curves) };
}

/** The values of all parameters but those through which the input enters. */
function withoutInput(values: Bindings, input: string | undefined): Bindings {
  if (input === undefined) return values;
  const { keep, origin, jets } = hiddenNames(input);
  const others = Object.entries(values).filter(([name]) => name !== origin && !jets.includes(name));
  return { ...Object.fromEntries(others), [keep]: 0 };
}

function requireConstantTerms({ terms, memoryTerms = [] }: LinearModel, parameters: Bindings): void {
  const isOpen = (name: string): boolean => !Object.hasOwn(parameters, name);
  if ([...terms, ...memoryTerms].some(({ weight }) => [...weight.symbols].some(isOpen)))
    throw new InputError("a response needs coefficients that depend neither on time nor on the input");
}

function remembers({ equations, atoms }: Problem): boolean {
  const slots = equations.flatMap((equation) => equation.slots);
  return slots.some((slot) => atoms.occurIn(slot, (atom) => atom.kind === "field" && hasMemory(atom.time)));
}

const rateOf = (times?: Float64Array): number => 1 / (times?.at(-1) || 1);

async function problemResponse(problem: Problem, options: ResponseOptions): Promise<Findings> {
  const { input } = options;
  const parameters = bindParameters(problem.parameters, options.parameters);
  checkWellPosed(problem, parameters);
  await pacer(options)({ stage: "assembling", done: 0 });
  const bound = withoutInput(parameters, input);
  // A space may add modes of its own for a run with steps, but outputs with a memory are lowered only for one.
  const time = remembers(problem) ? { times: Float64Array.of(0, 1), options: {} } : undefined;
  const open = { ...withOpenSignals(problem, input === undefined ? [] : [input]), time };
  const { model, l2Product, warnings: ofSpace = [] } = discretize(open, bound);
  requireTraits(model, "response", ["caputo", "maxwell", "delay"]);
  const objection = varianceObjection(model);
  if (objection) throw new InputError(`response does not fit this equation: ${objection}, nor with the input`);
  requireConstantTerms(model, bound);
  const unsplit = model.load.unsplit ?? model.prescribed.unsplit;
  if (unsplit) {
    throw new InputError(`${unsplit.description} is no shape in space times a course in time, so it cannot be driven`, {
      hint: "Write the data as such products.",
    });
  }
  const transfer = new Transfer(model, bound, input);
  const { system } = transfer;
  const rate = rateOf(problem.time?.times);
  const frequencies = frequenciesOf(options, system, rate);
  const warnings = [...problem.warnings, ...ofSpace, ...transfer.warnings];
  if (model.size > 0 && new Spectrum(system).isStable(frequencies[0] || rate) === false)
    warnings.push("A mode of this model grows, so no run settles into this response.");

  const shifts = Array.from(frequencies, (frequency) => transfer.shiftAt(frequency));
  const task = (): Task<undefined> => ({
    system,
    l2Product: l2Product(),
    solver: problem.solver,
    shift: 0,
    snapshots(count) {
      const taken = Math.min(count, shifts.length);
      return Array.from({ length: taken }, (_, k) => shifts[Math.floor(((k + 0.5) * shifts.length) / taken)]);
    },
    attempt: (resolvent) => ({
      result: undefined,
      sums: shifts.map((shift) => [{ shift, weight: 1 }]),
      peak: resolvent.solve(shifts).reduce((most, coordinates) => Math.max(most, norm(coordinates)), 0),
    }),
  });
  const { accelerate } = problem;
  const reduction = accelerate && reduceOverFrequency(task(), accelerate, (message) => warnings.push(message));
  const resolvent = reduction?.resolvent ?? fullResolvent(system, problem.solver);
  const curves = curvesOf(transfer, await sweep(transfer, frequencies, resolvent, options));
  const summary = accelerate && (reduction?.summary ?? UNREDUCED);
  return { unknowns: model.size, parameters, frequencies, ...curves, ...summary, warnings };
}

/** The largest distance between two sweeps over the largest amplitude, for the worst output. */
function distance(fine: readonly Complex[][], coarse: readonly Complex[][]): number {
  const largest = (size: (k: number) => number): number => fine.reduce((most, _, k) => Math.max(most, size(k)), 0);
  return fine[0].reduce((worst, _, c) => {
    const gap = largest((k) => modulus(minus(fine[k][c], coarse[k][c])));
    return Math.max(worst, gap && gap / largest((k) => modulus(fine[k][c])));
  }, 0);
}

/** All modes of the model answer, and fewer of them give an estimate of the error. */
async function modelResponse(reduced: ReducedModel, options: ResponseOptions): Promise<Findings> {
  const { input } = options;
  const { projected, parameters: all } = reduced.equation();
  if (!projected) throw new InputError(`a model of the kind ${reduced.kind} has no frequency response`);
  if (input !== undefined && !reduced.signals.includes(input)) {
    const hint =
      reduced.signals.length > 0 ? suggest(input, reduced.signals) : `Name it when reducing: --signal ${input}.`;
    throw new InputError(`the model has no signal "${input}"`, { hint });
  }
  if (projected.load.table.columns + projected.prescribed.table.columns > 0)
    throw new InputError(
      "the model holds data that are no shape in space times a course in time, which cannot be driven",
    );
  const parameters = bindParameters(reduced.parameters, options.parameters);
  const warnings = rangeFaults(reduced.parameters, parameters, options.extrapolate);
  const bound = withoutInput(bindParameters(all, parameters), input);
  const modes = reduced.certifyingModes;
  const model = projectedModel(projected, modes);
  requireConstantTerms(model, bound);
  const transfer = new Transfer(model, bound, input);
  const frequencies = frequenciesOf(options, transfer.system, rateOf(reduced.times));
  const run = (one: Transfer): Promise<Complex[][]> => sweep(one, frequencies, fullResolvent(one.system), options);
  const values = await run(transfer);
  const coarse = projectedModel(projected, Math.min(reduced.modes, Math.floor(0.8 * modes)));
  const estimate = coarse.size > 0 ? distance(values, await run(new Transfer(coarse, bound, input))) : 1;
  warnings.push(...transfer.warnings);
  if (estimate > Math.max(VISIBLE_ERROR, reduced.tolerance)) {
    warnings.push(
      `The error estimate is ${estimate.toPrecision(2)}: the model was made for a run in time, which may not excite these frequencies. Narrow the range, or take the problem file with accelerate.`,
    );
  }
  const summary = { modes, bound: estimate, certified: false };
  return { unknowns: reduced.unknowns, parameters, frequencies, ...curvesOf(transfer, values), ...summary, warnings };
}

/** The amplitude and phase that the outputs of a linear model settle into when its input is cos(ωt). */
export async function response(
  subject: Problem | ReducedModel,
  options: ResponseOptions = {},
): Promise<FrequencyResponse> {
  const started = performance.now();
  const findings =
    subject instanceof ReducedModel
      ? await modelResponse(subject, options)
      : await problemResponse(subject, options).catch((error: unknown) => {
          throw explained(error, subject);
        });
  return { ...findings, seconds: { total: (performance.now() - started) / 1000 } };
}
