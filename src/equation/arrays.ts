import { type Bindings, tabulate } from "../expression/compile.js";
import { format } from "../expression/format.js";
import { constant, dependsOn, type Expression, symbol } from "../expression/tree.js";
import type { SparseMatrix } from "../linalg/matrix.js";
import { toDense } from "../linalg/sparse/matrix.js";
import { InputError } from "../support/errors.js";
import type { Atoms, FieldAtom, NamedMatrix } from "./atoms.js";
import { arraySymbol } from "./symbols.js";
import { entriesOf, type Value } from "./value.js";

/** A vector has one column. */
export interface Shape {
  readonly rows: number;
  readonly columns: number;
  /** A clause that says what has this shape, and why. */
  readonly account: string;
}

const SCALAR: Shape = { rows: 1, columns: 1, account: "this is a scalar" };

export const isScalar = (shape?: Shape): boolean => shape?.rows === 1 && shape.columns === 1;

const entries = (count: number): string => (count === 1 ? "1 entry" : `${count} entries`);

export function shapeNamed(label: string, rows: number, columns: number): Shape {
  return { rows, columns, account: `${label} ${columns === 1 ? `has ${entries(rows)}` : `is ${rows} × ${columns}`}` };
}

/**
 * The vectors and matrices of a problem without a domain. Each is one symbol however large it is, and an expression
 * in such symbols holds entry by entry. An unknown takes its length from the first thing that it has to fit.
 */
export class Arrays {
  /** The known arrays, by symbol. */
  readonly known = new Map<string, NamedMatrix>();
  private readonly numbers = new Map<SparseMatrix, number>();
  private readonly unknownShapes: (Shape | undefined)[];

  constructor(
    readonly atoms: Atoms,
    unknownsAreScalars: boolean,
  ) {
    this.unknownShapes = atoms.fields.map((name) => (unknownsAreScalars ? shapeNamed(name, 1, 1) : undefined));
  }

  matricesIn(expressions: readonly Expression[]): SparseMatrix[] {
    const names = expressions.flatMap(({ symbols }) => [...symbols]);
    return names.flatMap((name) => (this.known.get(name) ?? this.fieldAtom(name)?.through)?.matrix ?? []);
  }

  named(label: string, matrix: SparseMatrix): NamedMatrix {
    const number = this.numbers.get(matrix) ?? this.numbers.size;
    this.numbers.set(matrix, number);
    return { label, matrix, number };
  }

  add(label: string, matrix: SparseMatrix): Expression {
    if (matrix.rows === 1 && matrix.columns === 1) return constant(matrix.values[0] ?? 0);
    const named = this.named(label, matrix);
    const name = arraySymbol(label, named.number);
    this.known.set(name, named);
    return symbol(name);
  }

  /** An unknown that nothing has given a length is a scalar. */
  lengthOf(field: number): number {
    return this.unknownShapes[field]?.rows ?? 1;
  }

  fieldAtom(name: string): FieldAtom | undefined {
    const atom = this.atoms.get(name);
    return atom?.kind === "field" ? atom : undefined;
  }

  private shapeOfSymbol(name: string): Shape | undefined {
    const known = this.known.get(name);
    if (known) return shapeNamed(known.label, known.matrix.rows, known.matrix.columns);
    const atom = this.fieldAtom(name);
    if (!atom) return SCALAR;
    return atom.through
      ? shapeNamed(format(symbol(name)), atom.through.matrix.rows, 1)
      : this.unknownShapes[atom.field];
  }

  readonly isArray = (name: string): boolean => !isScalar(this.shapeOfSymbol(name));

  occurIn(value: Value): boolean {
    return entriesOf(value).some((entry) => dependsOn(entry, this.isArray));
  }

  /** Gives a length to the unknowns in an expression that have none yet. */
  settle(expression: Expression, rows: number, reason: Shape): void {
    for (const name of expression.symbols) {
      const atom = this.fieldAtom(name);
      if (!atom) continue;
      const account = `${this.atoms.fields[atom.field]} has ${entries(rows)}, since ${reason.account}`;
      this.unknownShapes[atom.field] ??= { rows, columns: 1, account };
    }
  }

  /** The shape that some expressions share, where a scalar fits any. None if it hangs on an unknown without a length. */
  shapeOf(...expressions: Expression[]): Shape | undefined {
    const shapes = expressions.flatMap(({ symbols }) => [...symbols].map((name) => this.shapeOfSymbol(name)));
    const [shape, ...others] = shapes.filter((each): each is Shape => each !== undefined && !isScalar(each));
    if (!shape) return shapes.includes(undefined) ? undefined : SCALAR;
    const misfit = others.find(({ rows, columns }) => rows !== shape.rows || columns !== shape.columns);
    if (misfit) throw misfitError(shape, misfit);
    if (shapes.includes(undefined) && shape.columns > 1)
      throw new InputError(`a matrix and an unknown do not fit together here: ${shape.account}`, {
        hint: "A matrix multiplies an unknown from the left, as in K*u.",
      });
    for (const expression of expressions) this.settle(expression, shape.rows, shape);
    return shape;
  }

  /** The length of a vector, or 1 for a scalar. */
  lengthOfVector(expression: Expression): number {
    const shape = this.shapeOf(expression) ?? SCALAR;
    if (shape.columns === 1) return shape.rows;
    throw new InputError(`a vector is needed here, but ${shape.account}`, {
      hint: "A matrix multiplies a vector, as in K*u or B*[1, 0]. A row becomes a column by transpose(…).",
    });
  }

  /** The entries of the known vectors in an expression, as its inputs. */
  inputsOf(expression: Expression): Record<string, Float64Array> {
    const inputs: Record<string, Float64Array> = {};
    for (const name of expression.symbols) {
      const known = this.known.get(name);
      if (known) inputs[name] = toDense(known.matrix).values;
    }
    return inputs;
  }

  /** The entries of a known vector. A scalar fills them all. */
  tabulate(expression: Expression, length: number, bindings: Bindings = {}): Float64Array {
    const values = tabulate(expression, { ...bindings, ...this.inputsOf(expression) }, length);
    const fault = values.findIndex((value) => !Number.isFinite(value));
    if (fault < 0) return values;
    throw new InputError(`${format(expression)} is ${values[fault]}${length > 1 ? ` in entry ${fault}` : ""}`, {
      hint: "Look for a division by zero, or a root or logarithm of a negative number.",
    });
  }
}

export function misfitError(first: Shape, second: Shape, hint?: string): InputError {
  return new InputError(`the sizes do not fit: ${first.account}, but ${second.account}`, { hint });
}
