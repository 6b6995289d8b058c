import { SingularMatrixError } from "../../support/errors.js";
import { type DenseMatrix, denseMatrix } from "../matrix.js";
import { alongAxes, outerProduct } from "./axes.js";
import type { GridAxis, GridStencil } from "./stencil.js";

/** Mode k along an axis advances by the angle 2π · turns[k] / period from one node to the next. */
function anglesOf({ count, ends }: GridAxis): { turns: Int32Array; period: number } {
  const held = ends.filter((end) => end === "held").length;
  if (ends[0] === "periodic") return { turns: new Int32Array(count).map((_, k) => k), period: count };
  return { turns: new Int32Array(count).map((_, k) => 2 * k + held), period: 4 * (count - 1 + held) };
}

/** Sines from a held end, cosines from an insulated one, or their sums round a period; orthonormal with half cells. */
function modesOf(axis: GridAxis): DenseMatrix {
  const { count, ends } = axis;
  const { turns, period } = anglesOf(axis);
  const wave = new Float64Array(period).map((_, turn) => {
    const angle = (2 * Math.PI * turn) / period;
    return (ends[0] === "held" ? 0 : Math.cos(angle)) + (ends[0] === "insulated" ? 0 : Math.sin(angle));
  });
  const modes = denseMatrix(count, count);
  const [first, volumes] = [ends[0] === "held" ? 1 : 0, new Float64Array(count).fill(1)];
  if (ends[0] === "insulated") volumes[0] = 0.5;
  if (ends[1] === "insulated") volumes[count - 1] = 0.5;
  for (let k = 0; k < count; k++) {
    const mode = modes.values.subarray(k * count, (k + 1) * count);
    let square = 0;
    for (let i = 0; i < count; i++) {
      mode[i] = wave[(turns[k] * (i + first)) % period];
      square += volumes[i] * mode[i] * mode[i];
    }
    for (let i = 0, length = Math.sqrt(square); i < count; i++) mode[i] /= length;
  }
  return modes;
}

/**
 * The eigenvalue of each mode, as a polynomial in 2 cos θ − 2 along each axis. Its constant term is the row sum, so
 * that nothing cancels in the smooth modes.
 */
function eigenvaluesOf({ axes, entries, rowSum }: GridStencil): Float64Array {
  const coefficients = entries.slice();
  for (let bit = 1; bit < entries.length; bit *= 2) {
    for (let bits = 0; bits < entries.length; bits++)
      if (!(bits & bit)) coefficients[bits] += 2 * coefficients[bits | bit];
  }
  const dips = axes.map((axis) => {
    const { turns, period } = anglesOf(axis);
    return Float64Array.from(turns, (turn) => -4 * Math.sin((Math.PI * turn) / period) ** 2);
  });
  const values = outerProduct(dips).fill(rowSum);
  for (let bits = 1; bits < entries.length; bits++) {
    const term = outerProduct(dips.map((dip, axis) => ((bits >> axis) & 1 ? dip : dip.map(() => 1))));
    for (let i = 0; i < values.length; i++) values[i] += coefficients[bits] * term[i];
  }
  return values;
}

/** The inverse of a stencil: a transform along each axis, a division, and the transforms back. */
export class Transforms {
  readonly #axes: readonly GridAxis[];
  readonly #modes: readonly DenseMatrix[];
  readonly #eigenvalues: Float64Array;
  readonly #spare: Float64Array;

  /** Takes from an earlier inverse the transforms that have not changed. */
  constructor(stencil: GridStencil, earlier?: Transforms) {
    this.#eigenvalues = eigenvaluesOf(stencil);
    for (let i = 0; i < this.#eigenvalues.length; i++) {
      if (Math.abs(this.#eigenvalues[i]) > stencil.noise) continue;
      throw new SingularMatrixError("the matrix is singular to working precision");
    }
    this.#axes = stencil.axes;
    const isSame = earlier && JSON.stringify(earlier.#axes) === JSON.stringify(stencil.axes);
    this.#modes = isSame ? earlier.#modes : stencil.axes.map(modesOf);
    this.#spare = isSame ? earlier.#spare : new Float64Array(this.#eigenvalues.length);
  }

  /** Overwrites one right-hand side with its solution. */
  solve(vector: Float64Array): void {
    const eigenvalues = this.#eigenvalues;
    alongAxes(this.#modes, vector, this.#spare, "transpose");
    for (let i = 0; i < vector.length; i++) vector[i] /= eigenvalues[i];
    alongAxes(this.#modes, vector, this.#spare);
  }
}
