import type { Bindings } from "../../expression/compile.js";
import { InputError } from "../../support/errors.js";
import type { Run } from "../../time/scheme.js";
import { Band } from "../../time/transform/band.js";
import { complex, modulus } from "../../time/transform/complex.js";
import { contourInversion } from "../../time/transform/contour.js";
import { contourRule, nodesFor } from "../../time/transform/contour-rule.js";
import { FourierInversion } from "../../time/transform/fourier.js";
import { coarseRuleWarning, fourierRule } from "../../time/transform/fourier-rule.js";
import { someOf } from "../../time/transform/inversion.js";
import { joinPulses } from "../../time/transform/pulses.js";
import { FOURIER_RULES, midpointRule, type Rule, type Sector, windowsOf } from "../../time/transform/rules.js";
import { Spectrum } from "../../time/transform/spectrum.js";
import type { Window } from "./data.js";
import { peakOf } from "./engine.js";
import type { Separated } from "./full-system.js";
import { laplaceData, scaleOf, type Transforms } from "./nodes.js";
import type { Response } from "./response.js";

/** The reduced model so far, with all its modes, on any nodes. */
export interface Trial {
  readonly modes: number;
  respond(windows: readonly Window[], values: Bindings): Response;
}

/** Chooses nodes that serve a scheme for all values of the parameters. */
export interface CommonRule {
  /** That of the scheme. */
  readonly tolerance: number;
  /** Whether `first` has the very nodes of every full solve. */
  readonly isShared: boolean;
  /** Nodes to find the first modes on. */
  readonly first: readonly Window[];
  /** Nodes for these points, of higher quality in a later round. Unless `isFree`, as many as the problem asks for. */
  fit(points: readonly Bindings[], trial: Trial, round: number, isFree: boolean): readonly Window[];
}

export interface RuleContext extends Separated {
  readonly transforms: Transforms;
  readonly run: Omit<Run, "parameters">;
  /** Where the full model is examined, as the scheme does before it solves. */
  readonly examined: readonly Bindings[];
  /** Where only the data are. */
  readonly points: readonly Bindings[];
}

const FIRST_NODES = 24;

function fourierRules({ inputs, parts, spectra, transforms, run, examined }: RuleContext): CommonRule {
  const inversions = examined.map((parameters) => new FourierInversion(parts.model, { ...run, parameters }));
  const { settings } = inversions[0];
  const { kind, nodes, cutoff } = settings;
  const tolerance = Math.max(...inversions.map((inversion) => inversion.settings.tolerance));
  const windowed = (rule: Rule): Window[] => [{ count: inputs.times.length, rule }];
  const isShared = nodes !== undefined && cutoff !== undefined;
  const highest = cutoff ?? Math.max(...inversions.map(({ band }) => band.cutoff(1e-3)));
  const first = windowed(isShared ? FOURIER_RULES[kind](nodes, cutoff) : midpointRule(FIRST_NODES, highest));
  return {
    tolerance,
    isShared,
    first,
    fit(points, { modes, respond }, _, isFree) {
      const pulses = joinPulses([spectra, ...points.map((point) => transforms.pulses(point))]);
      const peaks = points.map((point) => peakOf(respond(first, point).states(modes).values.map(Math.abs)) || 1);
      // The solutions at all the points, each against its own size, make one long vector.
      const solve = (rule: Rule): Float64Array[] => {
        const all = points.map((point) => respond(windowed(rule), point).solutions(modes)[0]);
        return rule.map((_, k) => {
          const vector = new Float64Array(2 * modes * points.length);
          for (const [p, { values }] of all.entries()) {
            for (let i = 0, from = 2 * k * modes, to = 2 * p * modes; i < modes; i++, from++, to += 2) {
              vector[to] = values[from] / peaks[p];
              vector[to + 1] = values[from + modes] / peaks[p];
            }
          }
          return vector;
        });
      };
      const [from, to] = pulses.extent(0.5);
      const { rule, estimate } = fourierRule(solve, new Band(pulses, scaleOf(inputs)), {
        ...settings,
        tolerance,
        nodes: isFree ? undefined : nodes,
        reach: Math.max(settings.reach, scaleOf(inputs) - from, to - inputs.times[0]),
      });
      if (!isFree && estimate > Math.max(1e-3, tolerance)) run.log?.warn(coarseRuleWarning(estimate));
      return windowed(rule);
    },
  };
}

/** How far the vertex may lie to the right, times the last time. */
const SHIFTS = [0.25, 2, 6];
const WIDEST = (89 * Math.PI) / 180;
const NARROW = Math.PI / 6;
const CONTOUR_TOLERANCE = 1e-8;
const SAMPLED_TIMES = 12;

/** The sector that holds all these spectra with the fewest nodes. */
function commonSector(spectra: readonly Spectrum[], times: Float64Array, decay: number, tolerance: number): Sector {
  const [first, last] = [times[0], times[times.length - 1]];
  const sectors: Sector[] = [];
  for (const vertex of SHIFTS.map((shift) => shift / last)) {
    const angles = spectra.map(
      (spectrum) =>
        (spectrum.provedEnclosure(vertex, decay, WIDEST) ?? spectrum.computedEnclosure(vertex, decay, WIDEST, first))
          ?.angle ?? Infinity,
    );
    const angle = Math.max(...angles);
    if (angle <= WIDEST) sectors.push({ vertex, angle });
    if (angle <= NARROW) break;
  }
  const cost = (sector: Sector): number => nodesFor(sector, first, last, tolerance);
  if (sectors.length > 0) return sectors.reduce((best, other) => (cost(other) < cost(best) ? other : best));
  throw new InputError(`no one contour for the times up to ${last} encloses the spectra of all the parameters`, {
    hint: "Narrow the ranges, or take a scheme with steps.",
  });
}

function contourRules({ inputs, parts, run, examined, points }: RuleContext): CommonRule {
  const { times } = inputs;
  const tolerance = run.tolerance ?? CONTOUR_TOLERANCE;
  const systems = examined.map((parameters) => contourInversion(parts.model, { ...run, rates: 0, parameters }).system);
  const order = Math.max(1, ...systems.flatMap(({ groups }) => groups.map(({ symbol }) => symbol.initialValues)));
  const spectra = systems.map((system) => new Spectrum(system));
  const data = points.map((point) => laplaceData(inputs, point));
  const plans = windowsOf(times.subarray(times[0] === 0 ? 1 : 0)).map((window) => {
    const span = { first: window[0], last: window[window.length - 1] };
    const decay = (8 - Math.log(tolerance)) / span.first;
    const enclosure = { ...commonSector(spectra, window, decay, tolerance), decay };
    const arranged = data.map((one) => one.arrange(enclosure, span, decay));
    const [vertex, angle] = (["vertex", "angle"] as const).map((key) =>
      arranged.reduce((most, { sector }) => Math.max(most, sector[key]), 0),
    );
    if (angle > WIDEST) throw new InputError("the transform of a signal has a branch point that no contour encloses");
    const some = arranged.slice(0, examined.length);
    const inside = some.flatMap((one) => one.inside);
    const integrated = [{ at: complex(0), order: 0 }, ...inside]
      .filter(({ at }) => modulus(at) * span.last < 10)
      .map((pole) => ({ ...pole, order: pole.order + order }));
    const distinct = new Map([...inside, ...integrated].map((pole) => [JSON.stringify(pole), pole]));
    const demands = {
      sector: { vertex, angle },
      singularities: [...distinct.values()],
      avoided: some.flatMap(({ apart }) => apart.map(({ at }) => at)),
      times: someOf(window, SAMPLED_TIMES),
      rates: run.rates ?? 0,
    };
    return { count: window.length, enclosure, demands };
  });
  const windowsAt = (round: number, isFree: boolean): Window[] => {
    const accuracy = Math.max(1e-14, tolerance / 10 ** (1 + round));
    const nodes = isFree ? undefined : (run.options.nodes as number | undefined);
    return plans.map(({ demands, ...plan }) => ({ ...plan, rule: contourRule(demands, accuracy, nodes).rule }));
  };
  const first = windowsAt(0, false);
  return {
    tolerance,
    isShared: false,
    first,
    fit: (_, __, round, isFree) => (round === 0 && !isFree ? first : windowsAt(round, isFree)),
  };
}

/** It refuses what the scheme itself would refuse at the examined points. */
export function commonRule(context: RuleContext): CommonRule {
  return context.inputs.scheme === "fourier" ? fourierRules(context) : contourRules(context);
}
