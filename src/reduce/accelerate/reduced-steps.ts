import { column } from "../../linalg/matrix.js";
import { dot } from "../../linalg/vector.js";
import { addScaled, type System } from "../../time/system.js";
import { ROUNDING } from "../online/data.js";
import type { Basis } from "./basis.js";
import type { StepData } from "./data.js";
import { weightsFor } from "./matrices.js";
import type { Setting } from "./metric.js";
import { Levels, mix, type Tableau } from "./tableau.js";

const lengthOf = (vector: Float64Array, start: number, end: number): number => {
  const part = vector.subarray(start, end);
  return Math.sqrt(dot(part, part));
};

/**
 * Full steps from states in the basis, worked out in coordinates. The solve is linear in the data's amplitudes and in
 * the levels, so it is made once for each shape and each mode.
 */
export class ReducedSteps {
  readonly levels: Levels;
  /** How many full solves have been made. */
  solves = 0;
  private readonly system: System;
  private readonly tableau: Tableau;
  /** The coordinates of the solves: for the shapes of the data, and for each matrix times each mode. */
  private readonly responses: Float64Array[];
  private readonly responseNorms: number[];
  private readonly images: Float64Array[][];
  /** The damping as a multiple of the stiffness, if it is one. */
  private readonly viscosity?: number;
  private readonly condition: number;
  private readonly solved: Float64Array;
  private readonly known: Float64Array;
  private readonly vector: Float64Array;

  constructor(
    { system, scheme: { tableau }, matrices }: Setting,
    private readonly data: StepData,
    private readonly basis: Basis,
    private readonly sensitivities: readonly number[],
  ) {
    [this.system, this.tableau] = [system, tableau];
    this.levels = new Levels(tableau.gains.map(() => new Float64Array(basis.capacity)));
    [this.solved, this.known] = [new Float64Array(basis.capacity), new Float64Array(basis.capacity)];
    this.vector = new Float64Array(system.size);
    this.condition = conditionOf(tableau, sensitivities);
    this.viscosity = system.order === 2 ? weightsFor(matrices[1], [matrices[0]])?.[0] : undefined;
    this.images = tableau.known.slice(0, this.viscosity === undefined ? 2 : 1).map(() => []);
    this.responses = Array.from({ length: data.shapes.columns }, (_, k) => {
      this.vector.set(column(data.shapes, k));
      return this.vector.some(Boolean) ? this.solve() : new Float64Array(basis.capacity);
    });
    this.responseNorms = this.responses.map((response) => lengthOf(response, 0, basis.count));
  }

  /** The numbers that a step multiplies. */
  get work(): number {
    return this.basis.count * (this.responses.length + this.images.length * this.basis.modes);
  }

  /** Whether the basis can take the solves that the next step needs. */
  get hasRoom(): boolean {
    const { count, modes, capacity, size } = this.basis;
    return capacity === size || count + this.images.length * (modes - this.images[0].length) <= capacity;
  }

  private solve(): Float64Array {
    this.solves++;
    this.system.solve(this.tableau.factors, this.vector);
    return this.absorb(this.vector);
  }

  /** The coordinates of a vector, which is overwritten. */
  absorb(vector: Float64Array): Float64Array {
    return this.basis.absorb(vector, (ROUNDING / 4) * this.condition);
  }

  /** The norm of what the modes leave of a vector in these coordinates. */
  tail(coordinates: Float64Array = this.solved): number {
    return lengthOf(coordinates, this.basis.modes, this.basis.count);
  }

  /** Makes a mode of that. */
  promote(coordinates: Float64Array = this.solved): void {
    if (this.tail(coordinates) > 0) this.basis.promote(coordinates, [...this.responses, ...this.images.flat()]);
  }

  /** Works out the solve of step n. Gives the norms of its defect, of its rounding error, and of each level. */
  propose(n: number): { defect: number; rounding: number; sizes: number[] } {
    const { basis, tableau, system, levels, images } = this;
    for (const [order, list] of images.entries()) {
      while (list.length < basis.modes) {
        system.apply(order, basis.member(list.length), this.vector.fill(0), -1);
        list.push(this.solve());
      }
    }
    const solved = this.solved.subarray(0, basis.count).fill(0);
    const sizes = levels.vectors.map((level) => lengthOf(level, 0, basis.modes));
    let magnitude = 0;
    for (const [k, amplitude] of this.data.amplitudes(tableau, n).entries()) {
      addScaled(solved, amplitude, this.responses[k]);
      magnitude += this.condition * Math.abs(amplitude) * this.responseNorms[k];
    }
    for (const [order, weights] of tableau.known.entries()) {
      for (const [l, weight] of weights.entries())
        magnitude += 2 * this.sensitivities[order] * Math.abs(weight) * sizes[l];
    }
    const { viscosity } = this;
    for (const [order, list] of images.entries()) {
      const weights = tableau.known[order].map(
        (weight, l) => weight + (viscosity ? viscosity * tableau.known[1][l] : 0),
      );
      const known = mix(this.known, basis.modes, weights, levels.vectors);
      for (let k = 0; k < list.length; k++) addScaled(solved, known[k], list[k]);
    }
    const defect = system.model.load.unsplit ? this.addUnsplit(n) : this.tail();
    return { defect, rounding: ROUNDING * magnitude, sizes };
  }

  /** A load without fixed shapes takes a full solve at each step. Gives the norm of the whole defect. */
  private addUnsplit(n: number): number {
    const { basis, vector, solved } = this;
    this.system.solve(this.tableau.factors, this.data.addUnsplit(this.tableau, n, vector.fill(0)));
    addScaled(solved, 1, basis.project(vector));
    for (let k = basis.modes; k < basis.count; k++) addScaled(vector, solved[k], basis.member(k));
    return basis.norm(vector);
  }

  /** Ends the proposed step, with the part of its solve that lies in the modes. */
  advance(): void {
    this.levels.advance(this.tableau, this.solved, this.basis.modes);
  }
}

/** The condition number of a step's matrix. */
export function conditionOf({ factors }: Tableau, sensitivities: readonly number[]): number {
  return sensitivities.reduce((total, sensitivity, order) => total + factors[order] * sensitivity, 0);
}
