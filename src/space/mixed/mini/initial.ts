import { derivative } from "../../../expression/derivative.js";
import { AXES, add, type Expression, multiply, ONE, scale } from "../../../expression/tree.js";
import { diagonalMatrix } from "../../../linalg/sparse/build.js";
import { fromTriplets } from "../../../linalg/sparse/matrix.js";
import type { Model } from "../../../model/model.js";
import { type Source, timeDerivativeOf } from "../../../model/source.js";
import { hasMemory } from "../../../model/time-operator.js";
import { withPlace } from "../../../support/errors.js";
import type { OperatorEntry } from "../../discretize/forms.js";
import { splitSource } from "../../discretize/sources.js";
import { VALUE } from "../../space.js";
import type { Embedding } from "../embedding.js";
import { atStart, inTime } from "../extended.js";
import { type Projection, projected } from "../projection.js";
import { lameConstants } from "./lame.js";
import type { PressureForm } from "./pressure-form.js";

/** What the initial states are made from. */
export interface Start extends Required<Pick<Model, "algebra" | "positions" | "prescribed">> {
  readonly embedding: Embedding;
  readonly pressures: PressureForm["pressures"];
  readonly displacementCount: number;
  readonly operator: readonly OperatorEntry[];
}

type Equations = Pick<Projection, "terms" | "load">;

function massEntry({ embedding }: Start, field: number, coefficient: Expression): OperatorEntry {
  const place = embedding.setting.problem.placeOf("initial");
  return { field, test: VALUE, trial: { kind: "field", field, slot: VALUE, time: inTime(0) }, coefficient, place };
}

/** The stress against the strain, with a mass of about its size on each component that nothing holds. */
function ritzForm(start: Start, steady: readonly OperatorEntry[]): OperatorEntry[] {
  const { problem, space, bind } = start.embedding.setting;
  const axes = [...AXES.slice(0, space.mesh.dimension).keys()];
  const loose = axes.filter(
    (axis) => !problem.conditions.some(({ kind, field }) => kind === "value" && field === axis),
  );
  const stiffness = steady.filter(({ test, trial }) => test > 0 && (trial.slot > 0 || trial.field >= axes.length));
  if (loose.length === 0) return stiffness;
  const length = space.integrate([ONE], [])[0] ** (1 / axes.length);
  const weight = scale(length ** -2, atStart(bind(lameConstants(problem, problem.atoms, axes).mu)));
  return [...stiffness, ...loose.map((axis) => massEntry(start, axis, weight))];
}

/** The form does not see the error. */
function orthogonality(
  { embedding, pressures }: Start,
  form: readonly OperatorEntry[],
  constraint: readonly OperatorEntry[],
  displacement: readonly Expression[],
): Equations {
  const divergence = add(...displacement.map((component, axis) => derivative(component, AXES[axis])));
  const functions = [...displacement, ...pressures.map(({ lambda }) => multiply(atStart(lambda), divergence))];
  const place = embedding.setting.problem.placeOf("initial");
  const loads = form.map(({ trial: { field, slot }, ...entry }) => {
    const known = slot === VALUE ? functions[field] : derivative(functions[field], AXES[slot - 1]);
    return { ...entry, place, coefficient: multiply(entry.coefficient, known) };
  });
  return { terms: () => embedding.terms([...form, ...constraint]), load: embedding.load(loads) };
}

/** The displacement is the linear interpolant. */
function interpolation(
  { embedding, displacementCount }: Start,
  constraint: readonly OperatorEntry[],
  displacement: readonly Expression[],
): Equations {
  const { size, setting } = embedding;
  const { problem, space, layout } = setting;
  const entries = displacement.map((coefficient, field) => ({ coefficient, field }));
  return {
    terms() {
      const { terms, unsplitTerms } = embedding.terms(constraint);
      const matrix = diagonalMatrix(new Float64Array(size).fill(1, 0, displacementCount));
      const coupling = fromTriplets(size, embedding.prescribedCount, [], [], []);
      return { terms: [...terms, { time: inTime(0), weight: ONE, matrix, coupling }], unsplitTerms };
    },
    load: splitSource(size, entries, (group, bindings) => {
      const values = new Float64Array(layout.stateSize);
      for (const { field, coefficient } of group) {
        withPlace(problem.placeOf("initial"), () =>
          layout.addField(values, field, space.interpolate(coefficient, bindings)),
        );
      }
      return embedding.gather(values).subarray(0, size);
    }),
  };
}

/** The free unknowns at t = 0, then their time derivatives. The pressure always meets its constraint. */
export function initialStates(start: Start): Source[] {
  const { problem, space, bind } = start.embedding.setting;
  const steady = start.operator
    .filter(({ trial }) => trial.time.order === 0 && !hasMemory(trial.time))
    .map((entry) => ({ ...entry, coefficient: atStart(entry.coefficient) }));
  const constraint = steady.filter(({ field }) => field >= space.mesh.dimension);
  const equationsFor = (displacement: readonly Expression[]): Equations => {
    const { initial = "interpolate" } = problem.space;
    if (initial === "interpolate") return interpolation(start, constraint, displacement);
    const form = initial === "ritz" ? ritzForm(start, steady) : displacement.map((_, i) => massEntry(start, i, ONE));
    return orthogonality(start, form, constraint, displacement);
  };
  return problem.initial.map((given, order) =>
    projected({
      ...start,
      ...equationsFor(given.map((component) => atStart(bind(component)))),
      prescribed: order === 0 ? start.prescribed : timeDerivativeOf(start.prescribed),
    }),
  );
}
