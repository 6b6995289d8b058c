import type { State } from "../time/scheme.js";
import { accelerated } from "./accelerate.js";
import { coarseStart } from "./coarse-start.js";
import { frequencyPod } from "./frequency-pod.js";
import { richardson } from "./richardson.js";
import type { Journey, Route } from "./route.js";
import { twoGrid } from "./two-grid/index.js";

/** The first that gives states is taken. */
const ROUTES: readonly Route[] = [twoGrid, richardson, frequencyPod, accelerated, coarseStart];

export function statesOf(journey: Journey): Iterable<State> | AsyncIterable<State> {
  const { keeper, ...run } = journey.run;
  for (const route of ROUTES) {
    const states = route({ ...journey, run });
    if (!states) continue;
    keeper?.forgo();
    return states;
  }
  if (journey.scheme.isStepless) keeper?.forgo();
  return journey.scheme.states(journey.discretization.model, journey.run);
}
