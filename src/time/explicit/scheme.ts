import { type Model, timeOperatorsOf, traitsOf } from "../../model/model.js";
import { InputError } from "../../support/errors.js";
import { keepInPlace, STEPS } from "../../support/keeper.js";
import type { OptionSpecs } from "../../support/options.js";
import { type Definition, defineScheme } from "../define.js";
import { isSameStep } from "../grid.js";
import type { Run, Scheme, State } from "../scheme.js";
import { System } from "../system.js";
import { LIMIT } from "./limit.js";
import { stepwise } from "./stepwise.js";
import { Sweep } from "./sweep.js";

/** One run of an extrapolation: its weight, and into how many parts it cuts each step and each spacing. */
export interface Member {
  readonly weight: number;
  readonly time: 1 | 2 | 4;
  readonly space: 1 | 2;
}

/** What sets one scheme of central differences apart. */
export interface Variant {
  readonly name: string;
  readonly takesTolerance: boolean;
  /** By the value of the option `richardson`. The first member is the run as it was given. */
  readonly extrapolations: Readonly<Record<string, readonly Member[]>>;
  /** The model that central differences are applied to. It refuses a step that is not stable. */
  prepare(model: Model, run: Run): Model;
}

export interface CentralScheme extends Scheme, Variant {}

export const isCentral = (scheme: Scheme): scheme is CentralScheme => "extrapolations" in scheme;

const OPTIONS: OptionSpecs = {
  start: {
    kind: "choice",
    choices: ["taylor", "history"],
    description: "Whether the first step reads the initial rate, or the initial values a step before t = 0.",
  },
  richardson: {
    kind: "choice",
    choices: ["none", "space", "space-time"],
    description: "Combines runs with halved spacings, or halved spacings and steps, to raise the order to four.",
  },
};

function definitionOf({ name, takesTolerance }: Variant): Definition {
  return {
    name,
    options: OPTIONS,
    equationOrder: 2,
    takes: ["delay", "nonlinear"],
    accuracy: () => 2,
    needsGivenSteps: ({ start }) => !takesTolerance || start === "history",
  };
}

/** The levels at which a run reports, unless a point lies between two. */
export function reportedLevels({ times, points = times }: Run): Int32Array | undefined {
  const levels = new Int32Array(points.length);
  for (let k = 0, level = 0; k < points.length; levels[k++] = level) {
    while (level < times.length && !isSameStep(times[level], points[k], points[k])) level++;
    if (level === times.length) return undefined;
  }
  return levels;
}

/** A prepared model, and how many of its steps make one of those that `levels` count. */
export interface PacedRun {
  readonly model: Model;
  readonly run: Run;
  readonly pace: number;
}

/** The states of several runs at the same times. Those that are sweeps advance side by side, and skip what lies between. */
export function* statesTogether(
  variant: Variant,
  runs: readonly PacedRun[],
  levels: Int32Array,
  /** For a resumed run: how many of the levels are behind it. */
  served = 0,
): Generator<Omit<State, "time">[], void> {
  const scheme = defineScheme({ ...definitionOf(variant), stepper: stepwise });
  const sweeps: { sweep: Sweep; pace: number }[] = [];
  const streams: Generator<State, void>[] = [];
  try {
    const readers = runs.map(({ model, run, pace }): ((level: number) => Omit<State, "time">) => {
      const sweep = Sweep.of(new System(model, run));
      if (sweep) {
        // The longest run comes last, and should be the first to get a core.
        sweeps.unshift({ sweep, pace });
        keepInPlace(run.keeper, STEPS, () => sweep.memory);
        return () => sweep.state;
      }
      const stream = scheme.states(model, { ...run, points: undefined });
      streams.push(stream);
      let [reached, state] = [served > 0 ? pace * levels[served - 1] + 1 : 0, stream.next().value as State];
      return (level) => {
        for (; reached < pace * level; reached++) state = stream.next().value as State;
        return state;
      };
    });
    for (const level of levels.subarray(served)) {
      if (level > 0) Sweep.moveTogether(sweeps, level);
      yield readers.map((read) => read(level));
    }
  } finally {
    for (const { sweep } of sweeps) sweep.dispose();
    for (const stream of streams) stream.return();
  }
}

export function centralScheme(variant: Variant): CentralScheme {
  const definition = definitionOf(variant);
  const controlled = defineScheme({ ...definition, limit: () => LIMIT, stepper: stepwise });
  const onGivenSteps = defineScheme({ ...definition, stepper: (system) => Sweep.of(system) ?? stepwise(system) });

  function* states(given: Model, run: Run): Generator<State, void> {
    if ((run.options.richardson ?? "none") !== "none") {
      throw new InputError("richardson combines several runs of a problem, which only solve can do", {
        hint: "Leave it out.",
      });
    }
    if (run.tolerance && traitsOf(given).includes("delay")) {
      throw new InputError(`with a delay, the scheme ${variant.name} cannot pick its own steps`, {
        hint: "Give a step in place of the tolerance.",
      });
    }
    if (run.tolerance) return yield* controlled.states(given, run);
    const model = variant.prepare(given, run);
    const { points } = run;
    const levels = points && reportedLevels(run);
    if (!points || !levels) return yield* onGivenSteps.states(model, run);
    const served = new Float64Array(1);
    keepInPlace(run.keeper, "levels", () => [served]);
    for (const [state] of statesTogether(variant, [{ model, run, pace: 1 }], levels, served[0]))
      yield { ...state, time: points[served[0]++] };
  }

  return {
    ...controlled,
    ...variant,
    stepper: variant.takesTolerance ? stepwise : undefined,
    states,
    objection(model) {
      const isImplicit =
        timeOperatorsOf(model).some(({ order, delay }) => order === 2 && delay) ||
        model.nonlinear?.reads.some(({ order }) => order === 2);
      return (
        controlled.objection(model) ?? (isImplicit ? "it needs dtt to enter linearly and without a delay" : undefined)
      );
    },
  };
}
