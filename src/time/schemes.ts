import { isStatic, type Model, timeOrder } from "../model/model.js";
import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import { bdf2 } from "./bdf2.js";
import { convolution } from "./convolution/scheme.js";
import { convolvedAction } from "./convolved-action.js";
import { duFortFrankel } from "./du-fort-frankel.js";
import { generalizedAlpha } from "./generalized-alpha.js";
import { isEven } from "./grid.js";
import { hermite } from "./hermite.js";
import { heun } from "./heun/index.js";
import { imexEuler } from "./imex-euler.js";
import { jquad } from "./jquad.js";
import { leapfrog } from "./leapfrog.js";
import { withDelays, withMemory } from "./memory/classical.js";
import { fractionalBdf2, grunwald, l1, l1Averaged } from "./memory/fractional.js";
import { newmark } from "./newmark.js";
import { parabolic } from "./parabolic.js";
import type { Scheme } from "./scheme.js";
import { steady } from "./steady.js";
import { backwardEuler, crankNicolson, theta } from "./theta.js";
import { threeLevel } from "./three-level.js";
import { contour } from "./transform/contour.js";
import { fourier } from "./transform/fourier.js";
import { ujquad } from "./ujquad.js";
import { uquad } from "./uquad.js";
import { wilson } from "./wilson.js";

/** In order of preference: the first that can run a model is its default. */
export const SCHEMES: readonly Scheme[] = [
  ...[bdf2, crankNicolson, backwardEuler, theta].map(withDelays),
  parabolic,
  imexEuler,
  heun,
  generalizedAlpha,
  withMemory(newmark),
  fractionalBdf2,
  l1Averaged,
  l1,
  grunwald,
  wilson,
  threeLevel,
  leapfrog,
  duFortFrankel,
  jquad,
  uquad,
  ujquad,
  convolvedAction,
  hermite,
  convolution,
  contour,
  fourier,
];

export function schemeNamed(name: string): Scheme {
  const scheme = [...SCHEMES, steady].find((candidate) => candidate.name === name);
  if (scheme) return scheme;
  throw new InputError(`there is no scheme "${name}"`, {
    hint: suggest(
      name,
      SCHEMES.map((candidate) => candidate.name),
    ),
  });
}

/** The scheme of this name, or the default one, provided that it can run the model. */
export function chooseScheme(model: Model, name?: string, times?: Float64Array): Scheme {
  const suitable = SCHEMES.filter(
    (scheme) => !scheme.objection(model) && !(scheme.needsEvenSteps && times && !isEven(times)),
  );
  const scheme =
    name === undefined
      ? isStatic(model)
        ? steady
        : suitable.find(({ isStepless }) => !isStepless)
      : schemeNamed(name);
  if (!scheme) throw new InputError(`no scheme can run an equation of order ${timeOrder(model)} in time`);
  const objection = scheme.objection(model);
  if (!objection) return scheme;
  throw new InputError(`the scheme ${name} does not fit: ${objection}`, {
    hint:
      suitable.length > 0 ? `Take one of: ${suitable.map((other) => other.name).join(", ")}.` : "Leave the scheme out.",
  });
}
