/** Small dense complex systems by elimination with row exchanges, in memory that is kept from one to the next. */
export class ComplexElimination {
  /** The matrix, column after column. `factorize` overwrites it. */
  readonly real: Float64Array;
  readonly imaginary: Float64Array;
  private readonly pivots: Int32Array;

  constructor(readonly size: number) {
    this.real = new Float64Array(size * size);
    this.imaginary = new Float64Array(size * size);
    this.pivots = new Int32Array(size);
  }

  /** Makes step k of the elimination on the column that starts at `at`. The diagonal holds reciprocals. */
  private eliminate(k: number, re: Float64Array, im: Float64Array, at: number): void {
    const { size, real, imaginary } = this;
    const from = at + this.pivots[k];
    const a = re[from];
    const b = im[from];
    re[from] = re[at + k];
    im[from] = im[at + k];
    const diagonal = k * size + k;
    const x = a * real[diagonal] - b * imaginary[diagonal];
    const y = a * imaginary[diagonal] + b * real[diagonal];
    re[at + k] = x;
    im[at + k] = y;
    for (let i = at + k + 1, l = diagonal + 1, end = at + size; i < end; i++, l++) {
      re[i] -= x * real[l] - y * imaginary[l];
      im[i] -= x * imaginary[l] + y * real[l];
    }
  }

  /** A singular matrix leaves solutions that are not finite. */
  factorize(): void {
    const { size, real, imaginary, pivots } = this;
    for (let k = 0; k < size; k++) {
      const diagonal = k * size + k;
      let pivot = diagonal;
      for (let l = diagonal, largest = 0; l < (k + 1) * size; l++) {
        const magnitude = Math.abs(real[l]) + Math.abs(imaginary[l]);
        if (magnitude <= largest) continue;
        largest = magnitude;
        pivot = l;
      }
      pivots[k] = pivot - k * size;
      const a = real[pivot];
      const b = imaginary[pivot];
      real[pivot] = real[diagonal];
      imaginary[pivot] = imaginary[diagonal];
      real[diagonal] = a / (a * a + b * b);
      imaginary[diagonal] = -b / (a * a + b * b);
      for (let j = k + 1; j < size; j++) this.eliminate(k, real, imaginary, j * size);
    }
  }

  /** Overwrites the first `size` entries of both parts of a right-hand side. */
  solve(re: Float64Array, im: Float64Array): void {
    const { size, real, imaginary } = this;
    for (let k = 0; k < size; k++) this.eliminate(k, re, im, 0);
    for (let j = size - 1; j > 0; j--) {
      for (let i = 0, l = j * size; i < j; i++, l++) {
        re[i] -= re[j] * real[l] - im[j] * imaginary[l];
        im[i] -= re[j] * imaginary[l] + im[j] * real[l];
      }
    }
  }
}
