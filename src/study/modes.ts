import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { column, type Matrix } from "../linalg/matrix.js";
import { lowestByInversion, unwrittenPencil } from "../linalg/pencil/inverted.js";
import { lowestEigenpairs } from "../linalg/pencil/lowest.js";
import { toSparse } from "../linalg/sparse/build.js";
import { refuseFlow, requireTraits, stateSize, timeOrder } from "../model/model.js";
import { bindParameters } from "../model/parameters.js";
import type { Picture } from "../space/discretization.js";
import { discretize } from "../space/discretize/index.js";
import { type Fields, fieldsOf } from "../space/fields.js";
import { InputError, withPlace } from "../support/errors.js";
import { pacer, type RunControl } from "../support/progress.js";
import { isTimeInvariant, termsAt } from "../time/terms.js";
import { explained } from "./plan.js";

export interface ModesOptions extends RunControl {
  /** 6 by default, or all if there are fewer. */
  count?: number;
  /** Values in place of the parameters' defaults. */
  parameters?: Bindings;
}

export interface Modes {
  /** The number of free unknowns. */
  unknowns: number;
  parameters: Bindings;
  /** The λ of K x = λ M x, ascending. Those of an equation of first order in time are rates of decay. */
  eigenvalues: Float64Array;
  /** The angular frequencies √λ of an equation of second order in time, and none for one of first order. */
  frequencies: Float64Array;
  /** The free unknowns of each mode, with xᵀ M x = 1. */
  shapes: Float64Array[];
  warnings: string[];
  seconds: { total: number };
  /** A mode on the mesh, counted from 0. */
  fields(mode: number): Fields;
}

const USUAL_COUNT = 6;

async function findModes(problem: Problem, options: ModesOptions): Promise<Modes> {
  const started = performance.now();
  const { count = USUAL_COUNT } = options;
  if (!Number.isInteger(count) || count < 1)
    throw new InputError(`expected a whole number, 1 or more, but found ${count}`, { place: { key: "count" } });
  const pace = pacer(options);
  const parameters = bindParameters(problem.parameters, options.parameters);
  await pace({ stage: "assembling", done: 0 });
  // A space may arrange its equations for stepping in a way that has modes of its own.
  const { model, picture, warnings: ofSpace = [] } = discretize({ ...problem, time: undefined }, parameters);
  requireTraits(model, "modes");
  refuseFlow(model, "modes");
  const [order, place] = [timeOrder(model), problem.placeOf("equation")];
  if (model.size === 0) throw new InputError("every unknown is prescribed", { hint: "Use more cells." });
  const terms = withPlace(place, () => termsAt(model, parameters)(0));
  const matrixOf = (wanted: number): Matrix =>
    model.algebra.combine(terms.map((term) => ({ ...term, weight: term.time.order === wanted ? term.weight : 0 })));
  const mass = order > 0 ? matrixOf(order) : undefined;
  if (!mass?.values.some((value) => value !== 0)) {
    throw new InputError("modes need a time derivative in the equation, whose matrix is the mass", {
      place,
      hint: "For the eigenvalues of an operator L, write dt(u) + L = 0.",
    });
  }
  const stiffness = matrixOf(0);
  const unwritten = unwrittenPencil(stiffness, mass, count);
  const onIteration = (done: number): Promise<void> => pace({ stage: "finding modes", done, total: count });
  const { values, vectors } = await (unwritten
    ? lowestByInversion(unwritten, count, onIteration)
    : lowestEigenpairs(
        { stiffness: toSparse(stiffness), mass: toSparse(mass), positions: model.positions },
        count,
        onIteration,
      ));

  const warnings = [...problem.warnings, ...ofSpace];
  if (!isTimeInvariant(model)) warnings.push("The coefficients change with time, and these are the modes at t = 0.");
  if (values.length < (options.count ?? 0)) {
    const reason = values.length < model.size ? "the mass is singular" : "there are no more unknowns";
    warnings.push(`Of the ${count} modes that were asked for, ${values.length} exist, since ${reason}.`);
  }
  if (values[0] < 0)
    warnings.push(
      `A mode with a negative eigenvalue grows without bound${order === 2 ? ", and its frequency is given as 0" : ""}.`,
    );
  const shapes = Array.from(values, (_, mode) => column(vectors, mode));
  let drawing: Picture | undefined;
  return {
    unknowns: model.size,
    parameters,
    eigenvalues: values,
    frequencies: order === 2 ? values.map((value) => Math.sqrt(Math.max(0, value))) : new Float64Array(0),
    shapes,
    warnings,
    seconds: { total: (performance.now() - started) / 1000 },
    fields(mode) {
      if (!shapes[mode])
        throw new InputError(`there is no mode ${mode}`, { hint: `They count from 0 to ${shapes.length - 1}.` });
      const state = new Float64Array(stateSize(model));
      state.set(shapes[mode]);
      drawing ??= picture();
      return fieldsOf(drawing, model.algebra, state);
    },
  };
}

/** The lowest eigenpairs of the stiffness against the matrix of the highest time derivative. Damping is left out. */
export async function modes(problem: Problem, options: ModesOptions = {}): Promise<Modes> {
  try {
    return await findModes(problem, options);
  } catch (error) {
    throw explained(error, problem);
  }
}
