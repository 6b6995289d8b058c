import type { ToeplitzMatrix } from "../matrix.js";

export interface Spectrum {
  readonly real: Float64Array;
  readonly imaginary: Float64Array;
}

/**
 * Takes polynomials to their values at the roots of zᵐ = i, in no particular order. The real part of a product modulo
 * zᵐ − i is a Toeplitz product of size up to m, so that real data need neither padding nor a transform of length 2m.
 */
export class TwistedTransform {
  readonly length: number;
  /** Of the angles πk / 2m, over half a turn. */
  private readonly cosines: Float64Array;
  private readonly sines: Float64Array;

  constructor(readonly size: number) {
    this.length = 2 ** Math.ceil(Math.log2(size));
    const angles = new Float64Array(2 * this.length).map((_, k) => (Math.PI * k) / (2 * this.length));
    this.cosines = angles.map(Math.cos);
    this.sines = angles.map(Math.sin);
  }

  newSpectrum(): Spectrum {
    return { real: new Float64Array(this.length), imaginary: new Float64Array(this.length) };
  }

  /** The spectrum of the Toeplitz matrix whose entry (i, j) is `diagonalAt(i − j)`. */
  symbol(diagonalAt: (offset: number) => number): Spectrum {
    const spectrum = this.newSpectrum();
    for (let k = 0; k < this.size; k++) spectrum.real[k] = diagonalAt(k);
    for (let k = 1; k < this.size; k++) spectrum.imaginary[this.length - k] = -diagonalAt(-k);
    this.forward(spectrum);
    return spectrum;
  }

  /** From coefficients to values, in place. */
  forward({ real, imaginary }: Spectrum): void {
    const { length, cosines, sines } = this;
    for (let k = 0; k < length; k++) {
      const x = real[k];
      real[k] = x * cosines[k] - imaginary[k] * sines[k];
      imaginary[k] = x * sines[k] + imaginary[k] * cosines[k];
    }
    for (let half = length >> 1, step = 4; half > 0; half >>= 1, step *= 2) {
      for (let first = 0; first < length; first += 2 * half) {
        for (let a = first, b = first + half, turn = 0; a < first + half; a++, b++, turn += step) {
          const x = real[a] - real[b];
          const y = imaginary[a] - imaginary[b];
          real[a] += real[b];
          imaginary[a] += imaginary[b];
          real[b] = x * cosines[turn] - y * sines[turn];
          imaginary[b] = x * sines[turn] + y * cosines[turn];
        }
      }
    }
  }

  /** From values to the real parts of the coefficients, in place. */
  backward({ real, imaginary }: Spectrum): void {
    const { length, cosines, sines } = this;
    for (let half = 1, step = 2 * length; half < length; half *= 2, step >>= 1) {
      for (let first = 0; first < length; first += 2 * half) {
        for (let a = first, b = first + half, turn = 0; a < first + half; a++, b++, turn += step) {
          const x = real[b] * cosines[turn] + imaginary[b] * sines[turn];
          const y = imaginary[b] * cosines[turn] - real[b] * sines[turn];
          real[b] = real[a] - x;
          imaginary[b] = imaginary[a] - y;
          real[a] += x;
          imaginary[a] += y;
        }
      }
    }
    for (let k = 0; k < length; k++) real[k] = (real[k] * cosines[k] + imaginary[k] * sines[k]) / length;
  }
}

/** A function that adds the matrix times every line of `x`, whose entries lie `stride` apart, to `into`. */
export function toeplitzProduct({
  rows,
  firstColumn,
  edge,
}: ToeplitzMatrix): (stride: number, x: Float64Array, into: Float64Array) => void {
  const transform = new TwistedTransform(rows);
  // The symbol of a symmetric matrix is real.
  const symbol = transform.symbol((offset) => firstColumn[Math.abs(offset)]).real;
  const work = transform.newSpectrum();
  const { real, imaginary } = work;
  return (stride, x, into) => {
    for (let line = 0; line < x.length / rows; line++) {
      const first = (line % stride) + (line - (line % stride)) * rows;
      real.fill(0, rows);
      imaginary.fill(0);
      for (let i = 0; i < rows; i++) real[i] = x[first + i * stride];
      const [low, high] = [real[0], real[rows - 1]];
      transform.forward(work);
      for (let k = 0; k < symbol.length; k++) {
        real[k] *= symbol[k];
        imaginary[k] *= symbol[k];
      }
      transform.backward(work);
      for (let i = 0; i < rows; i++) into[first + i * stride] += real[i] + edge[i] * low + edge[rows - 1 - i] * high;
    }
  };
}
