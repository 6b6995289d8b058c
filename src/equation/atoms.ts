import { derivative, totalDerivative } from "../expression/derivative.js";
import { format } from "../expression/format.js";
import { linearParts } from "../expression/linear.js";
import {
  AXES,
  add,
  dependsOn,
  type Expression,
  find,
  isZero,
  multiply,
  ONE,
  subtract,
  symbol,
  TIME,
  ZERO,
} from "../expression/tree.js";
import type { Facets } from "../geometry/mesh.js";
import type { SparseMatrix } from "../linalg/matrix.js";
import {
  hasMemory,
  IDENTITY,
  kernelArguments,
  operatorKey,
  orderOf,
  type TimeOperator,
} from "../model/time-operator.js";
import { InputError } from "../support/errors.js";
import { refuseDirac } from "./point-loads.js";
import { isSpatial } from "./symbols.js";

export interface NamedMatrix {
  readonly label: string;
  /** Tells it from other matrices with the same label. */
  readonly number: number;
  readonly matrix: SparseMatrix;
}

/** The slot that stands for Δ² of a function. Each space that has it treats it in its own way. */
export const BILAPLACIAN = 4;

/** An operator that reads a function far from the point. Each has a slot of its own, after `BILAPLACIAN`. */
export interface Nonlocal {
  readonly kind: "riesz" | "nonlocal";
  readonly order: Expression;
  /** Absent for `riesz`. */
  readonly horizon?: Expression;
  /** Set for one of the fixed operators of which a space makes it a weighted sum. */
  readonly piece?: number;
}

/** A scalar unknown or a component of a vector one, or a derivative of it. */
export interface FieldAtom {
  readonly kind: "field";
  readonly field: number;
  /** 0 for the value; 1, 2 or 3 for the derivative along x, y or z; `BILAPLACIAN`; or that of a `Nonlocal`. */
  readonly slot: number;
  readonly time: TimeOperator;
  /** Without a domain an unknown is a vector, and this matrix multiplies it. */
  readonly through?: NamedMatrix;
}

/** The derivative of a flux, which is kept whole since the weak form moves it to the test function. */
export interface DivergenceAtom {
  readonly kind: "divergence";
  readonly axis: number;
  readonly flux: Expression;
}

/** The natural boundary term of a field's equation: at a point in a condition, or summed over `facets` in an output. */
export interface FluxAtom {
  readonly kind: "flux";
  readonly field: number;
  readonly facets?: Facets;
}

/** A number that an output takes from functions of the solution. Only `l2` and `energy` have several operands. */
export interface MeasureAtom {
  readonly kind: "point" | "integral" | "mean" | "l2" | "max" | "min" | "energy";
  readonly operands: readonly Expression[];
  readonly where: {
    readonly point?: readonly number[];
    readonly cells?: Int32Array;
    readonly facets?: Facets;
    /** The two ends of a line, for an extreme. */
    readonly line?: readonly (readonly number[])[];
  };
  /** Set where it is not an extreme that is wanted, but this coordinate of its place. */
  readonly axis?: number;
  /** The point, region or side in words. */
  readonly label: string;
}

/** What a symbol stands for when it involves the unknowns. */
export type Atom = FieldAtom | DivergenceAtom | FluxAtom | MeasureAtom;

const HIGHEST_TIME_ORDER = 2;

function inTime(operand: string, { order, kernel, delay }: TimeOperator): string {
  const derived = order === 0 ? operand : `d${"t".repeat(order)}(${operand})`;
  const convolved = kernel
    ? `${kernel.kind}(${[derived, ...kernelArguments(kernel).map(format)].join(", ")})`
    : derived;
  return delay ? `delay(${convolved}, ${format(delay)})` : convolved;
}

/** The table of a problem's atoms, and the rules by which derivatives act on them. */
export class Atoms {
  private readonly bySymbol = new Map<string, Atom>();
  /** The highest time derivative of a field that was written, even with a coefficient of zero. */
  writtenTimeOrder = 0;
  /** The lines of the domain's grid, if it is one, whose ends `riesz` of a known function depends on. */
  gridLines?: readonly Float64Array[];
  private readonly nonlocals: (Nonlocal & { readonly key: string })[] = [];

  /** `fields` names the scalar unknowns and the components of the vector ones. */
  constructor(readonly fields: readonly string[]) {}

  readonly has = (name: string): boolean => this.bySymbol.has(name);

  get(name: string): Atom | undefined {
    return this.bySymbol.get(name);
  }

  /** Whether an expression involves the unknowns, or atoms of them that pass a test. */
  occurIn(expression: Expression, matches: (atom: Atom) => boolean = () => true): boolean {
    return dependsOn(expression, (name) => {
      const atom = this.get(name);
      return atom !== undefined && matches(atom);
    });
  }

  /** The highest time derivative of a field in some expressions. */
  timeOrderOf(expressions: readonly Expression[]): number {
    const atoms = expressions.flatMap(({ symbols }) => [...symbols].map((name) => this.get(name)));
    return Math.max(0, ...atoms.map((atom) => (atom?.kind === "field" ? orderOf(atom.time, 2) : 0)));
  }

  private register(name: string, atom: Atom): Expression {
    this.bySymbol.set(name, atom);
    return symbol(name);
  }

  private inSpace(operand: string, slot: number): string {
    if (slot <= BILAPLACIAN)
      return slot === 0 ? operand : `${slot === BILAPLACIAN ? "bilap" : `d${AXES[slot - 1]}`}(${operand})`;
    const { kind, order, horizon } = this.nonlocals[slot - BILAPLACIAN - 1];
    return `${kind}(${operand}, ${format(order)}${horizon ? `, ${format(horizon)}` : ""})`;
  }

  slotOf(operator: Nonlocal): number {
    const key = [operator.kind, operator.order.key, operator.horizon?.key, operator.piece].join(":");
    const known = this.nonlocals.findIndex((other) => other.key === key);
    return BILAPLACIAN + (known >= 0 ? known + 1 : this.nonlocals.push({ ...operator, key }));
  }

  /** The nonlocal operator that an atom applies, if it applies one. */
  nonlocalOf(atom: Atom | undefined): Nonlocal | undefined {
    return atom?.kind === "field" && atom.slot > BILAPLACIAN ? this.nonlocals[atom.slot - BILAPLACIAN - 1] : undefined;
  }

  field(field: number, slot = 0, time: TimeOperator = IDENTITY, through?: NamedMatrix): Expression {
    const name =
      inTime(this.inSpace(this.fields[field], slot), time) +
      (slot > BILAPLACIAN ? `#${this.nonlocals[slot - BILAPLACIAN - 1].key}` : "");
    const product = through ? `${through.label}*${name}#${through.number}` : name;
    return this.register(hasMemory(time) ? `${product}#${operatorKey(time)}` : product, {
      kind: "field",
      field,
      slot,
      time,
      through,
    });
  }

  flux(field: number, side?: { label: string; facets: Facets }): Expression {
    const name = `flux(${this.fields[field]}${side ? `, ${side.label}` : ""})`;
    return this.register(name, { kind: "flux", field, facets: side?.facets });
  }

  measure(atom: MeasureAtom): Expression {
    refuseDirac(atom.operands, "in an output");
    const text = [...atom.operands.map(format), atom.label].filter(Boolean).join(", ");
    return this.register(`${atom.kind}(${text})#${atom.operands.map(({ key }) => key)} ${atom.label}`, atom);
  }

  divergence(axis: number, flux: Expression): Expression {
    return isZero(flux)
      ? ZERO
      : this.register(`d${AXES[axis]}(${format(flux)})#${flux.key}`, { kind: "divergence", axis, flux });
  }

  spaceDerivative(expression: Expression, axis: number): Expression {
    refuseDirac([expression], "under a derivative in space");
    const isFlux = this.occurIn(
      expression,
      (atom) => atom.kind === "divergence" || (atom.kind === "field" && atom.slot > 0),
    );
    if (isFlux) return this.divergence(axis, expression);
    return totalDerivative(expression, (name) => {
      const atom = this.get(name);
      if (atom?.kind === "field") return this.field(atom.field, axis + 1, atom.time);
      return name === AXES[axis] ? ONE : ZERO;
    });
  }

  /** Δ² of a known function plus multiples of fields. */
  bilaplacian(expression: Expression, dimension: number): Expression {
    refuseDirac([expression], "under a derivative in space");
    const { coefficients, known, nonlinear } = linearParts(expression, this.has);
    const laplacian = (operand: Expression): Expression =>
      add(...AXES.slice(0, dimension).map((axis) => derivative(derivative(operand, axis), axis)));
    const misfit = new InputError("bilap takes an unknown or a known function", {
      hint: "Put coefficients in front: D*bilap(u).",
    });
    if (!isZero(nonlinear)) throw misfit;
    const parts = [...coefficients].map(([name, factor]) => {
      const atom = this.get(name);
      if (atom?.kind !== "field" || atom.slot !== 0 || dependsOn(factor, isSpatial)) throw misfit;
      return multiply(factor, this.field(atom.field, BILAPLACIAN, atom.time));
    });
    return add(laplacian(laplacian(known)), ...parts);
  }

  timeDerivative(expression: Expression): Expression {
    const slope = find(expression, (part) => part.kind === "signal" && part.isSlope);
    if (slope) {
      throw new InputError(`${format(slope)} jumps at every sample, and so has no derivative`, {
        hint: "A signal is piecewise linear. Give a record of the second derivative itself.",
      });
    }
    return totalDerivative(expression, (name) => {
      const atom = this.get(name);
      if (!atom) return name === TIME ? ONE : ZERO;
      if (atom.kind === "divergence") return this.divergence(atom.axis, this.timeDerivative(atom.flux));
      if (atom.kind === "point" || atom.kind === "integral" || atom.kind === "mean") {
        return this.measure({ ...atom, operands: [this.timeDerivative(atom.operands[0])] });
      }
      if (atom.kind === "field" && atom.time.order < HIGHEST_TIME_ORDER && !atom.time.kernel) {
        this.writtenTimeOrder = Math.max(this.writtenTimeOrder, atom.time.order + 1);
        const rate = this.field(atom.field, atom.slot, { ...atom.time, order: atom.time.order + 1 }, atom.through);
        return multiply(subtract(ONE, derivative(atom.time.delay ?? ZERO, TIME)), rate);
      }
      throw new InputError(`the time derivative of ${format(symbol(name))} is not available`);
    });
  }
}
