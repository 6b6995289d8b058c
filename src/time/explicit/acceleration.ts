import {
  add,
  constant,
  divide,
  type Expression,
  multiply,
  negate,
  ONE,
  replace,
  scale,
  subtract,
  symbol,
  ZERO,
} from "../../expression/tree.js";
import { column, type SparseMatrix } from "../../linalg/matrix.js";
import { toSparse } from "../../linalg/sparse/build.js";
import { fromTriplets } from "../../linalg/sparse/matrix.js";
import type { ScaledRows } from "../../linalg/sweep-kernels.js";
import type { NodalForm } from "../../model/nodal.js";
import type { TimeOperator } from "../../model/time-operator.js";
import type { System } from "../system.js";
import { termsAt } from "../terms.js";
import type { Lag } from "./past.js";
import type { Formula, Read } from "./program.js";
import { diagonalOf, isWrittenOut, nodalFormOf, rowSizes, surveyTimes } from "./rows.js";

/** The length of the step before. */
export const BACK = "last step";
export const fractionSymbol = (delay: number): string => `fraction of lag ${delay}`;

/** The acceleration of the free unknowns. Its lags are 0, then the two levels round each delay. */
export interface Acceleration extends Formula {
  readonly stencils: readonly ScaledRows[];
  /** Whether it reads the part of the load that does not split, as it stands. */
  readonly readsLoad: boolean;
}

/** The volumes of an even grid come from differences of coordinates, and agree only this far. */
const SAME = 1e-12;
/** Beyond this damping of one step, a start needs the care that `stepwise` takes. */
const MOST_DAMPING = 3;

class Builder {
  readonly reads = new Map<string, Read>();
  readonly arrays: Record<string, Float64Array> = {};
  readonly stencils: ScaledRows[] = [];

  /** `scales` are the reciprocals of the masses at t = 0. */
  constructor(
    readonly scales: Float64Array,
    private readonly lags: readonly Lag[],
  ) {}

  /** A list with an entry for each equation, divided by its mass. */
  perMass(values: Float64Array = this.scales.map(() => 1)): Expression {
    const scaled = new Float64Array(values.length);
    const first = values[0] * this.scales[0];
    let isUniform = true;
    for (let i = 0; i < scaled.length; i++) {
      scaled[i] = values[i] * this.scales[i];
      isUniform &&= Math.abs(scaled[i] - first) <= SAME * Math.abs(first);
    }
    if (isUniform) return Math.abs(first - 1) <= SAME ? ONE : constant(first);
    const name = `array ${Object.keys(this.arrays).length}`;
    this.arrays[name] = scaled;
    return symbol(name);
  }

  read(...read: Read): Expression {
    this.reads.set(`read ${read}`, read);
    return symbol(`read ${read}`);
  }

  /** The unknowns themselves, or some rows times the state, now or a delay ago. */
  state({ delay }: TimeOperator, rows?: ScaledRows): Expression {
    const index = rows && this.stencils.push(rows) - 1;
    const at = (lag: number): Expression => (rows ? this.read("stencils", lag, index) : this.read("level", lag));
    const k = this.lags.findIndex((lag) => lag.delay.key === delay?.key);
    if (k < 0) return at(0);
    if (this.lags[k].isWhole) return at(2 * k + 1);
    const fraction = symbol(fractionSymbol(k));
    return add(multiply(subtract(ONE, fraction), at(2 * k + 1)), multiply(fraction, at(2 * k + 2)));
  }
}

/** The rows that pick these places of a state. */
function picking(places: Int32Array, prescribedCount: number): ScaledRows {
  const size = places.length;
  const part = (first: number, columns: number): SparseMatrix => {
    const rows = places.map((_, row) => row).filter((row) => places[row] >= first && places[row] < first + columns);
    const picked = rows.map((row) => places[row] - first);
    return fromTriplets(size, columns, rows, picked, new Float64Array(rows.length).fill(1));
  };
  return { matrix: part(0, size), coupling: part(size, prescribedCount), scales: new Float64Array(size).fill(1) };
}

function nodalTerm(
  builder: Builder,
  { formula, reads, arrays, volumes }: NodalForm,
  prescribedCount: number,
): Expression {
  Object.assign(builder.arrays, arrays);
  const values = new Map(
    reads.map((read) => [read.symbol, builder.state(read.time, read.places && picking(read.places, prescribedCount))]),
  );
  const atLevels = replace(formula, (part) => (part.kind === "symbol" ? values.get(part.name) : undefined));
  return multiply(builder.perMass(volumes), atLevels);
}

/** The masses at t = 0, if the model needs no solve: its mass and damping are diagonal, and the damping is mild. */
function pointMasses({ model, run, size }: System): Float64Array | undefined {
  if (!model.terms.every((term) => term.time.order === 0 || diagonalOf(term))) return undefined;
  const masses = surveyTimes(model, run).map((time) => {
    const terms = termsAt(model, run.parameters)(time);
    const [damping, mass] = [1, 2].map((order) => {
      const ofOrder = terms.filter((term) => term.time.order === order);
      return rowSizes(size, ofOrder).own;
    });
    for (let i = 0; i < size; i++)
      if (!(run.times[1] * Math.abs(damping[i]) < MOST_DAMPING * mass[i])) return undefined;
    return mass;
  });
  return masses.includes(undefined) ? undefined : masses[0];
}

/** The formula of a model whose step is one sweep over its unknowns, or nothing for any other. */
export function accelerationOf(system: System, lags: readonly Lag[]): Acceleration | undefined {
  const { model, run, size } = system;
  const { terms, memoryTerms = [], load } = model;
  if (size === 0 || model.unsplitTerms.length > 0 || ![...terms, ...memoryTerms].every(isWrittenOut)) return undefined;
  const form = nodalFormOf(model);
  if (model.nonlinear && !form) return undefined;
  if ([...memoryTerms, ...(form?.reads ?? [])].some(({ time }) => time.order > 0)) return undefined;
  const masses = pointMasses(system);
  if (!masses) return undefined;

  const builder = new Builder(
    masses.map((mass) => 1 / mass),
    lags,
  );
  const [damping, mass] = [1, 2].map((order) =>
    add(
      ...terms
        .filter(({ time }) => time.order === order)
        .map((term) => multiply(term.weight, builder.perMass(diagonalOf(term)))),
    ),
  );
  const stiffness = [...terms, ...memoryTerms]
    .filter(({ time }) => time.order === 0)
    .map(({ time, weight, matrix, coupling }) => {
      const rows = { matrix: toSparse(matrix), coupling: toSparse(coupling), scales: builder.scales };
      return multiply(weight, builder.state(time, rows));
    });
  const readsLoad = load.unsplit !== undefined && !form?.load;
  const resistance = add(
    ...stiffness,
    scale(1 / run.times[1], multiply(damping, builder.read("increment"))),
    form ? nodalTerm(builder, form, model.prescribed.shapes.rows) : ZERO,
  );
  const force = add(
    ...load.amplitudes.map((amplitude, q) => multiply(amplitude, builder.perMass(column(load.shapes, q)))),
    readsLoad ? multiply(builder.perMass(), builder.read("load")) : ZERO,
    negate(resistance),
  );
  const expression = divide(force, add(mass, scale(1 / 2, multiply(symbol(BACK), damping))));
  const { reads, arrays, stencils } = builder;
  return { expression, size, reads, arrays, stencils, readsLoad };
}
