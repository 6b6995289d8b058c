import { bdf2 } from "../../time/bdf2.js";
import { convolvedAction } from "../../time/convolved-action.js";
import { defineScheme } from "../../time/define.js";
import { stepwise } from "../../time/explicit/stepwise.js";
import { generalizedAlpha } from "../../time/generalized-alpha.js";
import { hermite } from "../../time/hermite.js";
import { heun } from "../../time/heun/index.js";
import { imexEuler } from "../../time/imex-euler.js";
import { jquad } from "../../time/jquad.js";
import { withDelays, withMemory } from "../../time/memory/classical.js";
import { fractionalBdf2, grunwald, l1, l1Averaged } from "../../time/memory/fractional.js";
import { newmark } from "../../time/newmark.js";
import { parabolic } from "../../time/parabolic.js";
import type { Scheme } from "../../time/scheme.js";
import { steady } from "../../time/steady.js";
import { backwardEuler, crankNicolson, theta } from "../../time/theta.js";
import { threeLevel } from "../../time/three-level.js";
import { ujquad } from "../../time/ujquad.js";
import { uquad } from "../../time/uquad.js";
import { wilson } from "../../time/wilson.js";

/** Central differences without the sweeps over a grid. */
export const centralDifferences: Scheme = defineScheme({
  name: "leapfrog",
  options: { start: { kind: "choice", choices: ["taylor", "history"], description: "What the first step reads." } },
  equationOrder: 2,
  takes: ["delay", "nonlinear"],
  accuracy: () => 2,
  limit: () => 2,
  stepper: stepwise,
});

/** The schemes that need no native code, in the order of preference that a full solve has. */
export const PORTABLE_SCHEMES: readonly Scheme[] = [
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
  centralDifferences,
  jquad,
  uquad,
  ujquad,
  convolvedAction,
  hermite,
  steady,
];
