import { asArray, fittedTo } from "../../equation/array-algebra.js";
import { type Arrays, shapeNamed } from "../../equation/arrays.js";
import type { WeakEquation } from "../../equation/weak-form.js";
import type { SparseMatrix } from "../../linalg/matrix.js";
import { InputError } from "../../support/errors.js";
import { readMatrix, type Selection } from "../matrices/read.js";
import { type Origin, pathFrom, type Reader } from "./reader.js";
import type { ProblemData } from "./schema.js";

const KEYS_OF_A_DOMAIN = ["boundary", "regions", "sides", "space"] as const;

/** Refuses what belongs to the other kind of problem. */
export function checkKind(data: ProblemData, { locate }: Origin): void {
  const stray = data.domain ? data.matrices && "matrices" : KEYS_OF_A_DOMAIN.find((key) => data[key]);
  if (!stray) return;
  throw new InputError(data.domain ? '"matrices" stands in place of a domain' : `"${stray}" needs a domain`, {
    place: locate([stray], "key"),
    hint: data.domain
      ? 'Keep one of the two. A matrix as a coefficient goes under "define".'
      : "Add one, as in domain: {rectangle: [[0, 1], [0, 1]], cells: 32}",
  });
}

function realMatrix(path: string, selection: Selection): SparseMatrix {
  const { real, imaginary } = readMatrix(path, selection);
  if (imaginary?.values.some((value) => value !== 0)) {
    throw new InputError(`the matrix in ${path} is complex, and a model's matrices must be real`, {
      hint: "Save its real and imaginary parts apart, and write an equation for each part of the unknown.",
    });
  }
  const fault = real.values.findIndex((value) => !Number.isFinite(value));
  if (fault < 0) return real;
  const row = real.rowStart.findIndex((start) => start > fault) - 1;
  throw new InputError(`the matrix in ${path} has ${real.values[fault]} at (${row}, ${real.columnIndex[fault]})`, {
    hint: "Rows and columns count from 0 here.",
  });
}

/** Reads every matrix, so that a fault shows even in one that nothing uses. */
export function readMatrices(reader: Reader, { matrices }: ProblemData, arrays: Arrays): void {
  const { scope, origin } = reader;
  const entries = Object.entries(matrices ?? {});
  for (const [name, raw] of entries) {
    const path = ["matrices", name];
    scope.declare(name, "a matrix", origin.locate(path, "key"), () =>
      reader.at(path, () => {
        if (typeof raw === "number" || Array.isArray(raw)) return asArray(arrays, reader.value(raw, path), name);
        const source = typeof raw === "string" ? { file: raw, name: undefined } : raw;
        return arrays.add(name, realMatrix(pathFrom(origin, source.file), { name: source.name, fallback: name }));
      }),
    );
  }
  for (const [name] of entries) scope.lookUp(name);
}

/** Passes lengths on from equation to equation. The unknowns that are left are scalars, whatever an output does with them. */
export function settleLengths(reader: Reader, equations: readonly WeakEquation[], arrays: Arrays): void {
  for (let round = 0; round < equations.length; round++) {
    for (const [field, { slots }] of equations.entries())
      reader.at(["equation", field], () => fittedTo(arrays, slots[0], field));
  }
  for (const field of equations.keys()) arrays.settle(arrays.atoms.field(field), 1, shapeNamed("its equation", 1, 1));
}
