import type { DenseMatrix, SparseMatrix } from "../../linalg/matrix.js";
import { toSparse } from "../../linalg/sparse/build.js";
import { combineSparse } from "../../linalg/sparse/combine.js";
import { diagonal, isSymmetric, toDense, withValues } from "../../linalg/sparse/matrix.js";
import { type Complex, complex } from "./complex.js";
import { degrees, firstPassing, isAccretive, isSemidefinite, rangeAngle } from "./numerical-range.js";
import type { Sector } from "./rules.js";
import type { TimeSymbol } from "./symbols.js";
import type { TransformedSystem } from "./system.js";
import { type DensePencil, polynomialZeros, zerosOutside } from "./zeros.js";

type Pencil = readonly { readonly symbol: TimeSymbol; readonly matrix: SparseMatrix }[];

/** A sector that holds all of a spectrum that matters. */
export interface Enclosure extends Sector {
  /** True where the matrices are symmetric and definite, so that the error of a rule is that on scalars. */
  readonly isSelfAdjoint: boolean;
}

const MOST_EIGENVALUES = 1300;
const LARGEST_COUNTED = 64;
/** Non-normal modes can cancel to this many powers of e, so their decay must outweigh that too. */
const NON_NORMAL_GROWTH = 37;
const ANGLES = degrees(15, 30, 45, 60, 70, 80, 85, 89);
const RIGHT = Math.PI / 2;

function withRowSigns(pencil: Pencil, signs: Float64Array): Pencil {
  if (signs.every((sign) => sign === 1)) return pencil;
  return pencil.map(({ symbol, matrix }) => {
    const values = matrix.values.slice();
    for (let row = 0; row < matrix.rows; row++)
      for (let k = matrix.rowStart[row]; k < matrix.rowStart[row + 1]; k++) values[k] *= signs[row];
    return { symbol, matrix: withValues(matrix, values) };
  });
}

/** The pencil with positive masses, and if some equations have none, with either sign on those. */
function orientations(pencil: Pencil): Pencil[] {
  const signs = new Float64Array(pencil[0].matrix.rows);
  for (const { matrix } of pencil
    .filter(({ symbol }) => symbol.power > 0)
    .sort((a, b) => a.symbol.power - b.symbol.power))
    for (const [row, pivot] of diagonal(matrix).entries()) signs[row] = Math.sign(pivot) || signs[row];
  return (signs.includes(0) ? [1, -1] : [1]).map((other) =>
    withRowSigns(
      pencil,
      signs.map((sign) => sign || other),
    ),
  );
}

function sumOf(pencil: Pencil, weight: (symbol: TimeSymbol) => number): SparseMatrix {
  return combineSparse(pencil.map(({ symbol, matrix }) => ({ weight: weight(symbol), matrix })));
}

const valueAt = (pencil: Pencil, x: number): SparseMatrix => sumOf(pencil, (symbol) => symbol.at(complex(x)).re);

/** What can be shown of the points z at which T(z) = Σ symbol(z) · matrix is singular. */
export class Spectrum {
  private readonly pencils: Pencil[];
  private readonly positions?: DenseMatrix;
  private readonly highest: number;
  private readonly isSymmetric: boolean;
  private readonly massAngle: number | undefined;
  private zeros?: Complex[];
  private dense?: DensePencil;

  constructor(private readonly system: TransformedSystem) {
    this.positions = system.model.positions;
    this.pencils = orientations(system.groups.map(({ symbol, matrix }) => ({ symbol, matrix: toSparse(matrix) })));
    this.highest = Math.max(1, ...system.groups.map(({ symbol }) => symbol.power));
    this.isSymmetric = this.pencils.some((pencil) => pencil.every(({ matrix }) => isSymmetric(matrix)));
    const masses = this.pencils[0].filter(({ symbol }) => symbol.power > 0);
    const angle = Math.max(0, ...masses.map(({ matrix }) => rangeAngle(matrix, this.positions) ?? Infinity));
    this.massAngle = angle < Infinity ? angle : undefined;
  }

  /**
   * T(z) is T(vertex) plus the masses times symbol(z) − symbol(vertex), whose arguments lie between 0 and `highest`
   * times that of z − vertex. So xᴴ T(z) x cannot vanish while these and the matrices' own angles span less than π.
   */
  private angleByRange(vertex: number): number | undefined {
    const { massAngle, pencils, positions } = this;
    if (massAngle === undefined) return undefined;
    const own = Math.min(
      ...pencils.map((pencil) => {
        const matrix = valueAt(pencil, vertex);
        if (this.isSymmetric) return isAccretive(matrix, positions) ? 0 : Infinity;
        return rangeAngle(matrix, positions) ?? Infinity;
      }),
    );
    return own < Infinity ? Math.PI - (Math.PI - massAngle - Math.max(massAngle, own)) / this.highest : undefined;
  }

  /**
   * For m z² + c z + k with symmetric matrices. Complex zeros have the real part −c / 2m. And with w = z − vertex and
   * m w² + c′ w + k′, they lie within an angle δ if c′ ≥ cos δ · (ρ m + k′ / ρ) for some ρ.
   */
  private angleByDamping(vertex: number, decay: number, angles: readonly number[]): number | undefined {
    const [pencil] = this.pencils;
    const quadratic = (k: number, c: number, m: number): SparseMatrix => sumOf(pencil, ({ power }) => [k, c, m][power]);
    if (isSemidefinite(quadratic(0, 1, -2 * decay), this.positions)) return 0;
    const [k, c, m] = [quadratic(1, 0, 0), quadratic(0, 1, 0), quadratic(0, 0, 1)].map(diagonal);
    return firstPassing(angles, (angle) => {
      const cosine = Math.cos(angle);
      return Array.from({ length: 100 }, (_, j) => vertex * 2 ** (j / 2))
        .map((rho) => [-cosine / rho, 1 - (cosine * vertex) / rho, 2 * vertex - cosine * (rho + vertex ** 2 / rho)])
        .filter(([a, b, d]) => k.every((entry, i) => a * entry + b * c[i] + d * m[i] >= 0))
        .slice(0, 6)
        .some(([a, b, d]) => isSemidefinite(quadratic(a, b, d), this.positions));
    });
  }

  private get isPlain(): boolean {
    return this.system.groups.every(({ symbol }) => symbol.isPlain);
  }

  private get densePencil(): DensePencil {
    this.dense ??= this.pencils[0].map(({ symbol, matrix }) => ({ symbol, matrix: toDense(matrix) }));
    return this.dense;
  }

  /** All zeros, if the pencil is small and a polynomial in z or in one power of z. `rate` is a typical one. */
  private allZeros(rate: number): Complex[] | undefined {
    const { groups, size } = this.system;
    const moving = groups.map(({ symbol }) => symbol).filter(({ power, delay }) => power > 0 || delay > 0);
    const [unit, degree] = this.isPlain ? [1, this.highest] : [moving[0].power, 1];
    if (!(this.isPlain || (moving.length === 1 && moving[0].isPower)) || degree * size > MOST_EIGENVALUES)
      return undefined;
    for (const centre of [1.2345, Math.PI])
      this.zeros ??= polynomialZeros(this.densePencil, unit, degree, (centre * rate) ** unit);
    return this.zeros;
  }

  /**
   * A sector with this vertex and an angle up to `widest` that holds the spectrum, by the matrices' signs alone. Modes
   * that decay faster than exp(−decay · t) may lie outside.
   */
  provedEnclosure(vertex: number, decay: number, widest: number): Enclosure | undefined {
    let angle = this.angleByRange(vertex);
    const isSelfAdjoint = this.isSymmetric && angle !== undefined;
    if (isSelfAdjoint && this.isPlain && this.highest === 2)
      angle = this.angleByDamping(
        vertex,
        decay,
        ANGLES.filter((other) => other <= widest),
      );
    return angle !== undefined && angle <= widest ? { vertex, angle, isSelfAdjoint } : undefined;
  }

  /** The same from the eigenvalues, or by counting zeros, for a small model. `first` is the earliest time. */
  computedEnclosure(vertex: number, decay: number, widest: number, first: number): Enclosure | undefined {
    const zeros = this.allZeros(vertex)?.filter(({ re }) => re > -decay - NON_NORMAL_GROWTH / first);
    let angle = zeros && Math.max(0, ...zeros.map(({ re, im }) => Math.atan2(Math.abs(im), vertex - re)));
    if (!zeros && this.system.size <= LARGEST_COUNTED) {
      const holds = (other: number): boolean => zerosOutside(this.densePencil, { vertex, angle: other }, vertex) === 0;
      angle = firstPassing(
        ANGLES.filter((other) => other <= widest),
        holds,
      );
    }
    return angle !== undefined && angle <= widest ? { vertex, angle, isSelfAdjoint: false } : undefined;
  }

  /** Whether the stiffness outweighs the delayed terms, which makes a diffusion stable whatever its delays are. */
  private dominatesDelays(): boolean {
    const [pencil] = this.pencils;
    const late = pencil.filter(({ symbol }) => symbol.delay > 0);
    const isSimple = late.every(({ symbol, matrix }) => symbol.power === 0 && isSymmetric(matrix));
    if (this.massAngle !== 0 || this.highest > 1 || !isSimple || late.length > 4) return false;
    return Array.from({ length: 2 ** late.length }).every((_, bits) => {
      const weight = (symbol: TimeSymbol): number => {
        const index = late.findIndex((group) => group.symbol === symbol);
        return index < 0 ? Number(symbol.power === 0) : (-1) ** (bits >> index);
      };
      return isAccretive(sumOf(pencil, weight), this.positions);
    });
  }

  /** Whether no mode grows, or nothing where that cannot be told. `rate` is a typical one. */
  isStable(rate: number): boolean | undefined {
    const hasDelay = this.system.groups.some(({ symbol }) => symbol.delay > 0);
    const angle = this.angleByRange(0);
    if (hasDelay ? this.dominatesDelays() : angle !== undefined && angle <= RIGHT) return true;
    if (angle === undefined && this.isSymmetric && this.massAngle === 0 && this.pencils.length === 1) return false;
    const zeros = this.allZeros(rate);
    if (zeros) return zeros.every(({ re, im }) => re <= 1e-9 * Math.abs(im));
    if (this.system.size > LARGEST_COUNTED) return undefined;
    const count = zerosOutside(this.densePencil, { vertex: 0, angle: RIGHT }, 1e-3 * rate);
    return Number.isNaN(count) ? undefined : count === 0;
  }
}
