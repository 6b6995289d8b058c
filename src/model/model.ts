import type { Bindings } from "../expression/compile.js";
import type { Expression } from "../expression/tree.js";
import type { Algebra } from "../linalg/algebra.js";
import type { DenseMatrix, Matrix } from "../linalg/matrix.js";
import { InputError } from "../support/errors.js";
import type { NodalForm } from "./nodal.js";
import type { NonlinearTerms } from "./nonlinear.js";
import type { Outputs } from "./outputs.js";
import type { Parameter } from "./parameters.js";
import type { Source } from "./source.js";
import { hasMemory, orderOf, type TimeOperator } from "./time-operator.js";

/** The rows of an operator that belong to the free unknowns. */
export interface OperatorBlocks {
  /** The columns of the free unknowns. */
  readonly matrix: Matrix;
  /** The columns of the prescribed unknowns, kept apart because each scheme treats them in its own way. */
  readonly coupling: Matrix;
}

/** weight × space operator × time operator. The weight depends on the parameters, and perhaps on time. */
export interface Term extends OperatorBlocks {
  readonly time: TimeOperator;
  readonly weight: Expression;
  /** Marks a term with no derivative at all. Such terms are kept apart only for a scheme that takes them explicitly. */
  readonly isReaction?: boolean;
  /** Marks a constraint or its multiplier's term, which a one-leg scheme takes at the end of each step. */
  readonly isConstraint?: boolean;
}

/** A term whose coefficient does not split into weight × shape, so that it is assembled anew for each time. */
export interface UnsplitTerm {
  readonly time: TimeOperator;
  readonly isReaction?: boolean;
  readonly isConstraint?: boolean;
  /** The coefficient, for messages. */
  readonly description: string;
  /** The expressions in which it is linear. */
  readonly coefficients?: readonly Expression[];
  assemble(bindings: Bindings): OperatorBlocks;
}

/**
 * Σ terms · u + Σ memoryTerms · u + nonlinear(u) = load, full or reduced. A *state* holds the `size` free unknowns followed by the prescribed ones.
 */
export interface Model {
  readonly algebra: Algebra;
  readonly parameters: readonly Parameter[];
  readonly size: number;
  /** These and the unsplit terms have plain derivatives in time. */
  readonly terms: readonly Term[];
  readonly unsplitTerms: readonly UnsplitTerm[];
  /** The terms with a kernel or a delay. */
  readonly memoryTerms?: readonly Term[];
  readonly nonlinear?: NonlinearTerms;
  /** On a grid of finite differences: the nonlinear terms as a formula at the nodes, if they are one. */
  readonly nodalForm?: () => NodalForm | undefined;
  readonly load: Source;
  readonly prescribed: Source;
  /** The free unknowns at t = 0, then their time derivatives as far as the model's order asks. */
  readonly initial: readonly Source[];
  /** With a delay: the whole state for t < 0. Where it is missing, the state at t = 0 has always held. */
  readonly history?: Source;
  readonly outputs: Outputs;
  /** Where each free unknown lies, a column each, if it has a place. */
  readonly positions?: DenseMatrix;
}

export function stateSize(model: Model): number {
  return model.size + model.prescribed.shapes.rows;
}

export function timeOperatorsOf({ terms, unsplitTerms, memoryTerms = [], nonlinear }: Model): TimeOperator[] {
  return [...[...terms, ...unsplitTerms, ...memoryTerms].map(({ time }) => time), ...(nonlinear?.reads ?? [])];
}

/** The highest time derivative, rounded up: 0 for a model without any. */
export function timeOrder(model: Model): number {
  return Math.max(0, ...timeOperatorsOf(model).map((time) => orderOf(time)));
}

/** Whether the state at one time does not depend on that at any other. */
export function isStatic(model: Model): boolean {
  return timeOperatorsOf(model).every((time) => time.order === 0 && !hasMemory(time));
}

/** What a model may have that not every method takes. */
export type Trait = "caputo" | "maxwell" | "delay" | "nonlinear";

export function traitsOf(model: Model): Trait[] {
  const remembering = timeOperatorsOf(model).filter(hasMemory);
  const traits = remembering.flatMap(({ kernel, delay }) => [kernel?.kind, delay && ("delay" as const)]);
  return [...new Set([...traits, model.nonlinear && ("nonlinear" as const)])].filter((trait) => trait !== undefined);
}

/** Why a method that takes only some traits cannot take the model, if it cannot. */
export function traitObjection(model: Model, taken: readonly Trait[] = []): string | undefined {
  const trait = traitsOf(model).find((candidate) => !taken.includes(candidate));
  if (trait === "nonlinear") return `it is for linear equations, and ${model.nonlinear?.description} is not linear`;
  return trait && `it cannot take a term with ${trait}`;
}

/** Refuses a model with other traits than those that `task`, such as "modes", takes. */
export function requireTraits(model: Model, task: string, taken: readonly Trait[] = []): void {
  const objection = traitObjection(model, taken);
  if (objection) throw new InputError(`${task} does not fit this equation: ${objection}`);
}

export const isFlow = ({ terms }: Model): boolean => terms.some(({ isConstraint }) => isConstraint);

/** Refuses a flow for a task that needs a mass for every unknown. */
export function refuseFlow(model: Model, task: string): void {
  if (isFlow(model))
    throw new InputError(`${task} does not fit an incompressible flow`, { hint: "Use solve, or sweep for many runs." });
}

/** The terms of a model, by whether they have a memory. */
export function sortTerms(terms: readonly Term[]): Pick<Model, "terms" | "memoryTerms"> {
  return {
    terms: terms.filter(({ time }) => !hasMemory(time)),
    memoryTerms: terms.filter(({ time }) => hasMemory(time)),
  };
}
