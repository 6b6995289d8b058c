import type { Algebra } from "../../linalg/algebra.js";
import { column, type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import type { StepOperator } from "../../linalg/portable-reduced-kernels.js";
import { dot } from "../../linalg/vector.js";
import { modulus } from "../../time/transform/complex.js";
import { MARGIN, ROUNDING } from "../online/data.js";
import { ComplexElimination } from "./complex-lu.js";
import type { Projected } from "./data.js";
import { rotatedCoercivity } from "./rotation.js";
import type { Setting, Sides } from "./setting.js";

/** The errors at the nodes of a block, in X: a column for each node, with these rows. */
const [RESIDUAL, FLOOR, SIZE, ROWS] = [0, 1, 2, 3];
/** By how much the full system is taken to amplify more than the reduced one, where nothing can be proved. */
const CAUTION = 4;

/** A derivative of the state at each time, and how far the full model's can lie from it on the same nodes. */
export interface Certified {
  readonly states: DenseMatrix;
  readonly l2: Float64Array;
  readonly energy: Float64Array;
  /** The part of `energy` that is due to rounding, which more modes do not lessen. */
  readonly floors: Float64Array;
  /** The L² sizes of all that was summed. */
  readonly sizes: Float64Array;
}

export const length = (vector: Float64Array): number => Math.sqrt(dot(vector, vector));

/** The length of the complex vector at a node. */
function lengthAt({ rows, values }: DenseMatrix, node: number): number {
  return length(values.subarray(2 * node * rows, 2 * (node + 1) * rows));
}

/** The reduced model at one set of parameters. `modes` is always the number of leading modes that take part. */
export class Response {
  private readonly matrices: DenseMatrix[];
  private readonly rightSides: DenseMatrix[];
  private readonly solved = new Map<number, DenseMatrix[]>();
  private readonly bounded = new Map<number, { errors: DenseMatrix[]; isProved: boolean }>();
  /** The L² norm of each entry of a state. */
  private readonly entrySizes: number[];

  constructor(
    private readonly model: Projected,
    readonly setting: Setting,
    private readonly algebra: Algebra,
  ) {
    const { galerkin, normRoot } = model;
    this.matrices = this.grouped(galerkin);
    this.rightSides = setting.sides.map((sides) => this.residuals(galerkin, this.matrices, sides));
    this.entrySizes = Array.from({ length: normRoot.columns }, (_, j) => length(column(normRoot, j)));
  }

  private grouped({ height, width, terms }: StepOperator): DenseMatrix[] {
    return this.setting.groups.map(({ members }) => {
      const sum = denseMatrix(height, width);
      const total = sum.values;
      for (const q of members) {
        const [{ rows, values }, weight] = [terms[q], this.setting.weights[q]];
        for (let j = 0, at = 0; j < width; j++)
          for (let i = j * height, end = i + rows; i < end; i++) total[i] += weight * values[at++];
      }
      return sum;
    });
  }

  /** target += scale · matrix · vectors. */
  private addProduct(matrix: DenseMatrix, vectors: DenseMatrix, target: Float64Array, scale = 1): void {
    if (matrix.values.length > 0 && target.length > 0) this.algebra.multiply(matrix, vectors.values, target, scale, 1);
  }

  /** The operator on the solutions of a block, or without them its right-hand sides. */
  private residuals(
    operator: StepOperator,
    matrices: DenseMatrix[],
    sides: Sides,
    solutions?: DenseMatrix,
  ): DenseMatrix {
    const { height, width } = operator;
    const { columns } = sides.loads;
    const result = denseMatrix(height, columns);
    const loads = denseMatrix(height, operator.loads.columns);
    for (let j = 0; j < loads.columns; j++) loads.values.set(column(operator.loads, j), j * height);
    this.addProduct(loads, sides.loads, result.values);
    for (const [g, { symbols, known }] of sides.groups.entries()) {
      if (!solutions && known.rows === 0) continue;
      const factors = denseMatrix(width, columns);
      const x = factors.values;
      for (let k = 0; k < columns; k++) x.set(column(known, k), (k + 1) * width - known.rows);
      for (let k = 0; solutions && k < symbols.length; k++) {
        const [{ re, im }, { rows, values }] = [symbols[k], solutions];
        for (let i = 0, from = 2 * k * rows, to = 2 * k * width; i < rows; i++, from++, to++) {
          x[to] = re * values[from] - im * values[from + rows];
          x[to + width] = re * values[from + rows] + im * values[from];
        }
      }
      this.addProduct(matrices[g], factors, result.values, -1);
    }
    return result;
  }

  private factorize(solver: ComplexElimination, { groups }: Sides, node: number): void {
    const { size, real, imaginary } = solver;
    real.fill(0);
    imaginary.fill(0);
    for (const [g, { rows, values }] of this.matrices.entries()) {
      const { re, im } = groups[g].symbols[node];
      for (let j = 0, at = 0; j < size; j++) {
        for (let i = j * rows, end = i + size; i < end; i++, at++) {
          real[at] += re * values[i];
          imaginary[at] += im * values[i];
        }
      }
    }
    solver.factorize();
  }

  /** For each block, a real and an imaginary column for each node. A singular system leaves numbers that are not finite. */
  solutions(modes: number): DenseMatrix[] {
    const known = this.solved.get(modes);
    if (known) return known;
    const solver = new ComplexElimination(modes);
    const all = this.setting.sides.map((sides, b) => {
      const right = this.rightSides[b];
      const result = denseMatrix(modes, right.columns);
      for (let k = 0; k < right.columns; k++) result.values.set(column(right, k).subarray(0, modes), k * modes);
      for (let k = 0; 2 * k < right.columns; k++) {
        this.factorize(solver, sides, k);
        solver.solve(column(result, 2 * k), column(result, 2 * k + 1));
      }
      return result;
    });
    this.solved.set(modes, all);
    return all;
  }

  /** Adds up, at each time, some numbers of each node times the factors of the rule, or times their moduli. */
  private summed(blocks: readonly DenseMatrix[], rows: number, order: number, by: "parts" | "moduli"): DenseMatrix {
    const sum = denseMatrix(rows, this.setting.inputs.times.length);
    for (const [b, { first, synthesis }] of this.setting.blocks.entries()) {
      const factors = synthesis(order)[by];
      this.addProduct(blocks[b], factors, sum.values.subarray(first * rows, (first + factors.columns) * rows));
    }
    return sum;
  }

  /** Whether the first time is t = 0 under a contour, where the initial values take the place of the nodes. */
  get hasStart(): boolean {
    return this.setting.blocks[0]?.first !== 0;
  }

  /** A derivative of the states, with zeros for the other modes. Where t = 0 has none, the next time's stands for it. */
  states(modes: number, order = 0): DenseMatrix {
    const { inputs, starts } = this.setting;
    const { width } = this.model.galerkin;
    const free = this.summed(this.solutions(modes), modes, order, "parts");
    const states = denseMatrix(width, free.columns);
    const prescribed = this.setting.prescribed(order);
    for (const [n, time] of inputs.times.entries()) {
      const start = n === 0 && this.hasStart ? starts[order] : undefined;
      const known = start ?? prescribed(time);
      if (!start) states.values.set(column(free, n === 0 && this.hasStart && free.columns > 1 ? 1 : n), n * width);
      states.values.set(known, (n + 1) * width - known.length);
    }
    return states;
  }

  /** The L² norm of each state. */
  norms(states: DenseMatrix): Float64Array {
    const images = denseMatrix(states.rows, states.columns);
    this.addProduct(this.model.normRoot, states, images.values);
    return new Float64Array(states.columns).map((_, n) => length(column(images, n)));
  }

  /** The sum of the L² norms of a state's parts, which cannot cancel. */
  sizeOf(state: Float64Array): number {
    let size = 0;
    for (let j = 0; j < state.length; j++) size += this.entrySizes[j] * Math.abs(state[j]);
    return size;
  }

  /** About the least singular value of the reduced system, from its solution for a vector of signs. */
  private guessedCoercivity(modes: number, sides: Sides, node: number): number {
    const solver = new ComplexElimination(modes);
    this.factorize(solver, sides, node);
    const [re, im] = [3, 5].map((period) => new Float64Array(modes).map((_, i) => ((i * i) % period ? 1 : -1)));
    solver.solve(re, im);
    return Math.SQRT2 / (CAUTION * Math.hypot(length(re), length(im)));
  }

  /** What rounding can add to the residual's norm at a node. */
  private floorAt(noises: readonly Float64Array[], sides: Sides, solutions: DenseMatrix, node: number): number {
    const { noise } = this.model;
    const weighted = (weights: Float64Array, { rows, values }: DenseMatrix): number => {
      let sum = 0;
      for (let i = 0, at = 2 * node * rows; i < rows; i++, at++)
        sum += weights[i] * (Math.abs(values[at]) + Math.abs(values[at + rows]));
      return sum;
    };
    return sides.groups.reduce(
      (floor, { symbols, sizes }, g) =>
        floor +
        modulus(symbols[node]) * weighted(noises[g], solutions) +
        dot(noises[g].subarray(noises[g].length - sizes.rows), column(sizes, node)),
      weighted(noise.subarray(noise.length - sides.loads.rows), sides.loads),
    );
  }

  private nodeErrors(modes: number): { errors: DenseMatrix[]; isProved: boolean } {
    const known = this.bounded.get(modes);
    if (known) return known;
    const { residual, noise, stability } = this.model;
    const { weights, groups } = this.setting;
    const { width } = residual;
    const matrices = this.grouped(residual);
    const noises = groups.map(({ members }) =>
      new Float64Array(width).map((_, j) =>
        members.reduce((sum, q) => sum + Math.abs(weights[q]) * noise[q * width + j], 0),
      ),
    );
    const [real, imaginary] = [weights.slice(), weights.slice()];
    let { isProved } = stability;
    const errors = this.solutions(modes).map((solutions, b) => {
      const sides = this.setting.sides[b];
      const residuals = this.residuals(residual, matrices, sides, solutions);
      const result = denseMatrix(ROWS, solutions.columns / 2);
      for (let k = 0; k < result.columns; k++) {
        for (const [g, { members }] of groups.entries()) {
          const { re, im } = sides.groups[g].symbols[k];
          for (const q of members) {
            real[q] = re * weights[q];
            imaginary[q] = im * weights[q];
          }
        }
        const proved = rotatedCoercivity(stability, real, imaginary);
        isProved &&= proved > 0;
        const gain = MARGIN / (proved > 0 ? proved : this.guessedCoercivity(modes, sides, k));
        result.values[ROWS * k + RESIDUAL] = gain * lengthAt(residuals, k);
        result.values[ROWS * k + FLOOR] = gain * this.floorAt(noises, sides, solutions, k);
        result.values[ROWS * k + SIZE] =
          this.sizeOf(column(solutions, 2 * k)) + this.sizeOf(column(solutions, 2 * k + 1));
      }
      return result;
    });
    this.bounded.set(modes, { errors, isProved });
    return { errors, isProved };
  }

  isProved(modes: number): boolean {
    return this.nodeErrors(modes).isProved;
  }

  /** For each block, the error at each node that more modes would lessen. */
  reducibleErrors(modes: number): Float64Array[] {
    return this.nodeErrors(modes).errors.map(({ values }) => values.filter((_, k) => k % ROWS === RESIDUAL));
  }

  certified(modes: number, order = 0): Certified {
    const states = this.states(modes, order);
    const sums = this.summed(this.nodeErrors(modes).errors, ROWS, order, "moduli").values;
    const row = (i: number): Float64Array =>
      new Float64Array(states.columns).map((_, n) => (sums[ROWS * n + i] >= 0 ? sums[ROWS * n + i] : Infinity));
    const floors = row(FLOOR);
    const energy = row(RESIDUAL).map((error, n) => error + floors[n]);
    if (this.hasStart && order >= this.setting.starts.length) energy[0] = Infinity;
    const sizes = row(SIZE).map((size, n) => size + this.sizeOf(column(states, n)));
    const l2 = energy.map((error, n) => this.model.stability.embedding * error + ROUNDING * sizes[n]);
    return { states, l2, energy, floors, sizes };
  }

  /** Limits the L² distance between two runs at each time. */
  distances(first: DenseMatrix, second: DenseMatrix): Float64Array {
    const gaps = { ...first, values: first.values.map((entry, k) => entry - second.values[k]) };
    // The root of the Gram matrix is rounded as a square.
    return this.norms(gaps).map((norm, n) => norm + Math.sqrt(ROUNDING * gaps.rows) * this.sizeOf(column(gaps, n)));
  }
}
