import type { Atoms } from "../../../equation/atoms.js";
import { NORMALS } from "../../../equation/symbols.js";
import { add, divide, type Expression, isZero, multiply, negate, ONE, symbol } from "../../../expression/tree.js";
import { fromTriplets } from "../../../linalg/sparse/matrix.js";
import type { Source } from "../../../model/source.js";
import type { Place } from "../../../support/errors.js";
import { type Entry, linearForms } from "../../discretize/forms.js";
import { VALUE } from "../../space.js";
import type { Embedding, Terms } from "../embedding.js";
import { inTime } from "../extended.js";
import type { Side } from "./boundary.js";
import { type Coefficients, relativeCapacities } from "./coefficients.js";
import { FLUX, type Numbering, SOLUTION } from "./numbering.js";

/** Σ weights[j] · ∂ʲ of a slot of a field. */
export function inTimes(atoms: Atoms, weights: readonly Expression[], field: number, slot = VALUE): Expression {
  return add(...weights.map((weight, order) => multiply(weight, atoms.field(field, slot, inTime(order)))));
}

/** Σ weights[j] · ∂ʲ of ∇u = k⁻¹σ. */
export function gradientOf(atoms: Atoms, { resistance }: Coefficients, weights: readonly Expression[]): Expression[] {
  return resistance.map((row) => add(...FLUX.map((field, j) => multiply(row[j], inTimes(atoms, weights, field)))));
}

/** Σ weights[j] · ∂ʲ of σ·n. */
export function normalFlux(atoms: Atoms, weights: readonly Expression[]): Expression {
  return add(...FLUX.map((field, axis) => multiply(inTimes(atoms, weights, field), symbol(NORMALS[axis]))));
}

/** Equations for all test functions v of the solution and q of the flux. */
export interface Equations {
  /** ∫ balance · v = 0. */
  readonly balance: Expression;
  /** Σ weights[j] · ∂ʲ (∫ k⁻¹σ · q − ∮ u q·n) + ∫ potential · div q = 0. */
  readonly weights: readonly Expression[];
  readonly potential: Expression;
}

/** Assembles equations of the one kind that steps, steady problems and projections all have. */
export class Forms {
  private readonly atoms: Atoms;

  constructor(
    private readonly embedding: Embedding,
    private readonly coefficients: Coefficients,
    private readonly sides: readonly Side[],
    private readonly numbering: Numbering,
  ) {
    this.atoms = embedding.setting.problem.atoms;
  }

  solution(weights: readonly Expression[] = [ONE]): Expression {
    return inTimes(this.atoms, weights, SOLUTION);
  }

  divergence(weights: readonly Expression[] = [ONE]): Expression {
    return add(...FLUX.map((field, axis) => inTimes(this.atoms, weights, field, axis + 1)));
  }

  /** The balance, with σ = k ∇u as a constraint. It is symmetric and indefinite. */
  mixed(): Equations {
    const { capacities, rates, source } = this.coefficients;
    const weights = [negate(isZero(rates[0]) ? ONE : rates[0])];
    const balance = add(this.solution(capacities), negate(this.divergence(rates)), negate(source));
    return { balance, weights, potential: this.solution(weights) };
  }

  /** The constraint under the balance's time derivatives, which takes u out of it (Luo and Teng, 2017). */
  split(place: Place): Equations {
    const { capacities, rates, source } = this.coefficients;
    const weights = relativeCapacities(this.coefficients, place);
    const potential = divide(add(this.divergence(rates), source), capacities[capacities.length - 1]);
    return { balance: add(this.solution(weights), negate(potential)), weights, potential };
  }

  assemble({ balance, weights, potential }: Equations, place: Place): { terms(): Terms; load: Source } {
    const { atoms, embedding } = this;
    const gradient = gradientOf(atoms, this.coefficients, weights);
    const entries = FLUX.flatMap((field, axis): Entry[] => [
      { field, test: VALUE, coefficient: gradient[axis], place },
      { field, test: axis + 1, coefficient: potential, place },
      ...this.sides.flatMap(({ resistance, facets, place }) => {
        if (!resistance) return [];
        const coefficient = multiply(resistance, normalFlux(atoms, weights), symbol(NORMALS[axis]));
        return { field, test: VALUE, coefficient, facets, place };
      }),
    ]);
    const { operator, load } = linearForms(
      [...entries, { field: SOLUTION, test: VALUE, coefficient: balance, place }],
      atoms,
    );
    return {
      terms: () => {
        const { terms, unsplitTerms } = embedding.terms(operator);
        return { terms: [...terms, ...this.boundaryTerms(weights)], unsplitTerms };
      },
      load: embedding.load(load),
    };
  }

  /** The boundary values are prescribed unknowns, so that each scheme takes their time derivatives in its own way. */
  private boundaryTerms(weights: readonly Expression[]): Terms["terms"] {
    const { size, prescribedCount } = this.embedding;
    const dofs = this.sides
      .filter(({ isOpen, data }) => isOpen && !isZero(data))
      .flatMap(({ facets }) => this.numbering.boundaryDofs(facets));
    if (dofs.length === 0) return [];
    const [rowOf, columnOf] = [dofs.map(({ index }) => index), dofs.map(({ datum }) => datum)];
    const coupling = fromTriplets(size, prescribedCount, rowOf, columnOf, new Float64Array(dofs.length).fill(-1));
    const matrix = fromTriplets(size, size, [], [], []);
    return weights.flatMap((weight, order) =>
      isZero(weight) ? [] : { time: inTime(order), weight, matrix, coupling },
    );
  }
}
