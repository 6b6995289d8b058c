import type { Problem } from "../../equation/problem.js";
import { TIME } from "../../expression/tree.js";
import { type Model, traitsOf } from "../../model/model.js";
import type { Source } from "../../model/source.js";
import { InputError, withPlace } from "../../support/errors.js";
import type { Discretization } from "../discretization.js";
import type { Setting } from "./setting.js";
import { splitSource } from "./sources.js";

/** The whole state before t = 0, interpolated from the initial values as functions of time. */
export function historySource({ problem, space, layout, bind }: Setting): Source {
  const entries = problem.initial[0].map((given, field) => ({ coefficient: bind(given), field }));
  return splitSource(layout.stateSize, entries, (group, bindings) => {
    const state = new Float64Array(layout.stateSize);
    for (const { field, coefficient } of group) {
      const values = withPlace(problem.placeOf("initial"), () => space.interpolate(coefficient, bindings));
      layout.addField(state, field, values);
    }
    return state;
  });
}

/** The model with its history, if a delay or the first step reads one. */
export function withHistory({ time }: Problem, model: Model, history: () => Source): Model {
  const isRead = traitsOf(model).includes("delay") || time?.options.start === "history";
  return isRead ? { ...model, history: history() } : model;
}

/** A method that gives no history holds the initial state before t = 0, which is right only if that is what was asked. */
export function requireHistory(problem: Problem, discretization: Discretization): Discretization {
  const { model } = discretization;
  const moves = problem.initial[0].some(({ symbols }) => symbols.has(TIME));
  if (model.history || !moves || !traitsOf(model).includes("delay")) return discretization;
  throw new InputError(`here the method ${problem.space.method} takes only a history that is constant in time`, {
    place: problem.placeOf("initial"),
    hint: "Leave t out of the initial values, or take fe.",
  });
}
