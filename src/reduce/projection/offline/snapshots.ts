import { adjoint } from "../../../linalg/dense/matrix.js";
import { svd, triangularFactor } from "../../../linalg/dense/orthogonal.js";
import { column, type DenseMatrix, denseMatrix, fromColumns, type Matrix } from "../../../linalg/matrix.js";
import { inner, OrthonormalSet, sideBySide } from "../../orthonormal-set.js";

export const BLOCK = 32;

/** The principal directions of some vectors. */
export interface Spectrum {
  /** Orthonormal, a column each, the most important first. */
  readonly axes: DenseMatrix;
  readonly values: Float64Array;
  /** tails[n] is the most that the first n axes leave of any of the vectors. */
  readonly tails: Float64Array;
}

export function spectrumOf(vectors: DenseMatrix): Spectrum {
  if (vectors.values.length === 0)
    return { axes: denseMatrix(vectors.rows, 0), values: new Float64Array(0), tails: Float64Array.of(0) };
  const { right: axes, values } = svd(triangularFactor(adjoint(vectors)));
  const coefficients = inner(axes, vectors);
  const tails = new Float64Array(axes.columns + 1);
  for (let j = 0; j < vectors.columns; j++) {
    const own = column(coefficients, j);
    for (let n = axes.columns - 1, square = 0; n >= 0; n--) {
      square += own[n] ** 2;
      tails[n] = Math.max(tails[n], Math.sqrt(square));
    }
  }
  return { axes, values, tails };
}

/** The fewest axes that leave no more than this. */
export const countFor = ({ tails }: Spectrum, threshold: number): number =>
  tails.findIndex((tail) => tail <= threshold);

/** A vector in the members of a set as they were when it came. */
export interface Compressed {
  readonly coordinates: Float64Array;
  readonly remainder: number;
  readonly norm: number;
}

/** Past this many members, a set resolves new vectors ever more coarsely. */
const CROWDED = 600;

/** Takes vectors a block at a time, and keeps an orthonormal set that spans them to a relative resolution. */
export class Compressor {
  readonly set: OrthonormalSet;

  constructor(
    size: number,
    private readonly resolution: number,
    gram?: Matrix,
  ) {
    this.set = new OrthonormalSet(size, gram);
  }

  /** The resolution is relative to the longest of the vectors, or to `scale` if that is larger. */
  compress(vectors: readonly Float64Array[], scale = 0): Compressed[] {
    const { set } = this;
    const block = fromColumns(set.size, vectors);
    const norms = set.squares(block).map((square) => Math.sqrt(Math.abs(square)));
    const coarsening = 10 ** (Math.max(0, set.count - CROWDED) / 100);
    const threshold = this.resolution * coarsening * Math.max(scale, ...norms);
    const { coefficients, remainders } = set.append(
      block,
      vectors.map(() => threshold),
    );
    return vectors.map((_, j) => ({ coordinates: column(coefficients, j), remainder: remainders[j], norm: norms[j] }));
  }

  /** The vectors side by side, in all the members that the set has by now. */
  coordinates(vectors: readonly Pick<Compressed, "coordinates">[]): DenseMatrix {
    const columns = vectors.map(({ coordinates }) => denseMatrix(coordinates.length, 1, coordinates));
    return sideBySide(columns, this.set.count);
  }
}
