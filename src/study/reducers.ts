import { firstOrderReducer } from "./reduce-first-order.js";
import { frequencyReducer } from "./reduce-frequency.js";
import { projectionReducer } from "./reduce-projection.js";
import { secondOrderReducer } from "./reduce-second-order.js";
import type { Reducer } from "./reducer.js";

/** In order of preference: the first without an objection reduces a model. */
export const REDUCERS: readonly Reducer[] = [
  frequencyReducer,
  firstOrderReducer,
  secondOrderReducer,
  projectionReducer,
];
