import { join } from "node:path";
import type { Problem } from "../../equation/problem.js";
import type { Bindings } from "../../expression/compile.js";
import { format } from "../../expression/format.js";
import { linearParts } from "../../expression/linear.js";
import { storeExpressions } from "../../expression/serialize.js";
import { type Expression, isZero, substitute } from "../../expression/tree.js";
import { adjoint } from "../../linalg/dense/matrix.js";
import { denseMatrix, type ExplicitMatrix, type Matrix } from "../../linalg/matrix.js";
import { embed, toSparse } from "../../linalg/sparse/build.js";
import { combineSparse } from "../../linalg/sparse/combine.js";
import { writtenOut } from "../../linalg/tensor/expand.js";
import { type Model, requireTraits, stateSize } from "../../model/model.js";
import type { Formula } from "../../model/outputs.js";
import { bindParameters } from "../../model/parameters.js";
import { type Source, sourceAdder } from "../../model/source.js";
import { discretize } from "../../space/discretize/index.js";
import { InputError } from "../../support/errors.js";
import { checkNotAnInput, writePieces, writeWhole } from "../files.js";
import { formatMatrixMarket } from "./matrix-market.js";

export interface ExportOptions {
  /** Values in place of the parameters' defaults. */
  parameters?: Bindings;
}

const INDEX = "index.json";

/** A function of time, to read and to compute with. The last node is the whole. */
const described = (expression: Expression): object => ({
  text: format(expression),
  nodes: storeExpressions([expression]).nodes,
});

/** An output as a fixed matrix times one time derivative of the state, if it is that. */
function outputRows(
  model: Model,
  { parts }: Formula,
  parameters: Bindings,
): { order: number; matrix: Matrix } | undefined {
  const measurements = new Map(model.outputs.measurements.map((measurement) => [measurement.symbol, measurement]));
  const pieces = [];
  let height = 0;
  for (const part of parts) {
    const { coefficients, known, nonlinear } = linearParts(substitute(part, parameters), (name) =>
      measurements.has(name),
    );
    if (!isZero(known) || !isZero(nonlinear)) return undefined;
    let width: number | undefined;
    for (const [name, weight] of coefficients) {
      const measurement = measurements.get(name);
      if (measurement?.kind !== "linear" || weight.kind !== "constant") return undefined;
      width ??= measurement.rows.rows;
      if (measurement.rows.rows !== width) return undefined;
      pieces.push({ ...measurement, weight: weight.value, top: height });
    }
    height += width ?? 1;
  }
  const orders = new Set(pieces.map(({ order }) => order));
  if (orders.size !== 1) return undefined;
  const placed = pieces.map(({ weight, rows, top }) => ({
    weight,
    matrix: embed(toSparse(rows), height, stateSize(model), top, 0),
  }));
  return { order: pieces[0].order, matrix: combineSparse(placed) };
}

/** Writes the assembled model as Matrix Market files, with an index that says what each is. */
export function exportMatrices(
  problem: Problem,
  folder: string,
  options: ExportOptions = {},
): { files: string[]; warnings: string[] } {
  const parameters = bindParameters(problem.parameters, options.parameters);
  const { model } = discretize(problem, parameters);
  requireTraits(model, "the export of matrices");
  const unsplit = model.unsplitTerms[0] ?? model.load.unsplit ?? model.prescribed.unsplit;
  if (unsplit) {
    throw new InputError(`${unsplit.description} does not split into space × time, so no fixed matrix holds it`, {
      place: { file: problem.placeOf().file },
      hint: "For the export, set that coefficient or load to 0.",
    });
  }
  const matrices = new Map<string, ExplicitMatrix>();
  const put = (stem: string, matrix: Matrix): string | undefined => {
    if (matrix.rows * matrix.columns === 0) return undefined;
    let file = `${stem}.mtx`;
    for (let copy = 2; matrices.has(file); copy++) file = `${stem}-${copy}.mtx`;
    matrices.set(file, writtenOut(matrix));
    return file;
  };
  const source = (stem: string, { shapes, amplitudes }: Source): object => ({
    shapes: put(stem, shapes),
    amplitudes: amplitudes.map(described),
  });
  const initial = model.initial.map((level, order) => {
    const vector = denseMatrix(model.size, 1);
    sourceAdder(level, parameters)(0, vector.values);
    return put(`initial${order}`, vector);
  });
  const warnings: string[] = [];
  const index = {
    title: problem.title,
    parameters,
    unknowns: model.size,
    terms: model.terms.map(({ time: { order }, weight, matrix, coupling }) => ({
      order,
      weight: described(weight),
      matrix: put(`A${order}`, matrix),
      coupling: put(`coupling${order}`, coupling),
    })),
    load: source("load", model.load),
    prescribed: { unknowns: model.prescribed.shapes.rows, ...source("prescribed", model.prescribed) },
    initial,
    outputs: model.outputs.formulas.flatMap((formula, k) => {
      const rows = outputRows(model, formula, parameters);
      if (!rows)
        warnings.push(`The output ${formula.name} is not a fixed matrix times the state, and is not exported.`);
      return rows ? [{ name: formula.name, order: rows.order, rows: put(`output${k}`, rows.matrix) }] : [];
    }),
    positions: model.positions && put("positions", adjoint(model.positions)),
  };
  const files = [...matrices.keys(), INDEX].map((file) => join(folder, file));
  for (const path of files) checkNotAnInput(path, problem.files);
  for (const [file, matrix] of matrices) writePieces(join(folder, file), formatMatrixMarket(matrix));
  writeWhole(join(folder, INDEX), `${JSON.stringify(index, undefined, 1)}\n`);
  return { files, warnings };
}
