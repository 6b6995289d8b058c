// The reduced two-grid scheme of He et al. (2025), with a basis for each grid. The two grids are written as one system,
// whose fine equations hold the nonlinear terms expanded about the coarse solution. It is then projected like any other.
import type { Problem } from "../equation/problem.js";
import { add, multiply, replace, subtract, symbol } from "../expression/tree.js";
import { column, type DenseMatrix, fromColumns, type Matrix, type SparseMatrix } from "../linalg/matrix.js";
import { embed } from "../linalg/sparse/build.js";
import type { Model, OperatorBlocks } from "../model/model.js";
import { stateSize } from "../model/model.js";
import type { Measurement } from "../model/outputs.js";
import type { Source, UnsplitSource } from "../model/source.js";
import { asSparse } from "../reduce/offline/full-order.js";
import { stacked } from "../reduce/offline/projection.js";
import type { Sighting } from "../reduce/projection/offline/library.js";
import { someRows } from "../reduce/projection/sampled-terms.js";
import type { Discretization } from "../space/discretization.js";
import { discretize } from "../space/discretize/index.js";
import type { Part } from "../space/discretize/nonlinear/part.js";
import { slopesOf } from "../space/discretize/nonlinear/slopes.js";
import { isPointwise, termsOf } from "../space/discretize/nonlinear/terms.js";
import { countUp, pick } from "../space/indices.js";
import { renumbering } from "../space/stations.js";
import { InputError } from "../support/errors.js";
import type { Plan } from "./plan.js";
import { type Target, targetOf } from "./reduce-projection-target.js";
import { coarseDomain } from "./two-grid/index.js";
import { Transfer } from "./two-grid/transfer.js";

/** Where the entries of the fine and of the coarse vector stand in the joint one. */
type Places = readonly [fine: Int32Array, coarse: Int32Array];

const range = (start: number, length: number): Int32Array => countUp(length).map((i) => start + i);

function joined(places: Places, vectors: readonly (Float64Array | undefined)[]): Float64Array {
  const result = new Float64Array(places[0].length + places[1].length);
  for (const [grid, vector = []] of vectors.entries())
    for (let i = 0; i < vector.length; i++) result[places[grid][i]] = vector[i];
  return result;
}

function joinedSource(sources: readonly [Source, Source], given?: Places): Source {
  const [fine, coarse] = sources.map(({ shapes }) => shapes.rows);
  const places = given ?? [range(0, fine), range(fine, coarse)];
  const columns = sources.flatMap(({ shapes }, grid) =>
    Array.from({ length: shapes.columns }, (_, j) => joined(places, [...Array(grid), column(shapes, j)])),
  );
  const rests = sources.map(({ unsplit }) => unsplit);
  const evaluate: UnsplitSource["evaluate"] = (bindings) =>
    joined(
      places,
      rests.map((rest) => rest?.evaluate(bindings)),
    );
  return {
    amplitudes: sources.flatMap(({ amplitudes }) => amplitudes),
    shapes: fromColumns(fine + coarse, columns),
    unsplit: rests[0] && { ...rests[0], evaluate },
  };
}

function renumbered(part: Part, places: Int32Array): Part {
  const move = renumbering(places);
  return {
    ...part,
    inputs: part.inputs.map((input) => ({ ...input, taps: move(input.taps) })),
    outputs: part.outputs.map((output) => ({ ...output, taps: move(output.taps) })),
  };
}

/** g(z) + Σ slope(z) · (u − z), where z is read from `about`. */
function expandedPart(part: Part, own: Int32Array, about: Int32Array, correction: "newton" | "frozen"): Part {
  const moved = renumbered(part, own);
  const centres = renumbered(part, about).inputs.map((input) => ({ ...input, symbol: `coarse ${input.symbol}` }));
  const centreOf = new Map(part.inputs.map((input, k) => [input.symbol, symbol(centres[k].symbol)]));
  const outputs = moved.outputs.map((output) => {
    const [value, ...slopes] = [output.expression, ...slopesOf(output, part.inputs, correction)].map((expression) =>
      replace(expression, (node) => (node.kind === "symbol" ? centreOf.get(node.name) : undefined)),
    );
    const changes = slopes.map((slope, k) =>
      multiply(slope, subtract(symbol(part.inputs[k].symbol), symbol(centres[k].symbol))),
    );
    return { ...output, expression: add(value, ...changes) };
  });
  return { ...moved, inputs: [...moved.inputs, ...centres], outputs };
}

/** The joint model without its nonlinear terms. Its outputs and its norm read the fine grid alone. */
function linearPair(fine: Target, coarse: Target, places: Places): Pick<Target, "model" | "gram"> {
  const [a, b] = [fine.model, coarse.model];
  const [size, length] = [a.size + b.size, stateSize(a) + stateSize(b)];
  const placed = <Blocks extends OperatorBlocks>(blocks: Blocks, grid: number): Blocks => {
    const [top, left] = [grid * a.size, grid * (stateSize(a) - a.size)];
    return {
      ...blocks,
      matrix: embed(asSparse(blocks.matrix), size, size, top, top),
      coupling: embed(asSparse(blocks.coupling), size, length - size, top, left),
    };
  };
  const onStates = (matrix: Matrix): SparseMatrix => {
    const sparse = asSparse(matrix);
    return { ...sparse, columns: length, columnIndex: sparse.columnIndex.map((j) => places[0][j]) };
  };
  const onBothSides = (matrix: Matrix): SparseMatrix => {
    const { rowStart, ...rest } = onStates(matrix);
    const starts = new Int32Array(length + 1).fill(rest.values.length).fill(rowStart[a.size], a.size, size);
    for (const [i, place] of places[0].entries()) starts[place] = rowStart[i];
    return { ...rest, rows: length, rowStart: starts };
  };
  const measurements = a.outputs.measurements.map((one): Measurement => {
    if ("gram" in one) return { ...one, gram: onBothSides(one.gram) };
    return "rows" in one ? { ...one, rows: onStates(one.rows) } : one;
  });
  const model: Model = {
    ...a,
    size,
    terms: [a, b].flatMap(({ terms }, grid) => terms.map((term) => placed(term, grid))),
    memoryTerms: [a, b].flatMap(({ memoryTerms = [] }, grid) => memoryTerms.map((term) => placed(term, grid))),
    unsplitTerms: [a, b].flatMap(({ unsplitTerms }, grid) =>
      unsplitTerms.map((term) => ({ ...term, assemble: (bindings) => placed(term.assemble(bindings), grid) })),
    ),
    load: joinedSource([a.load, b.load]),
    prescribed: joinedSource([a.prescribed, b.prescribed]),
    initial: a.initial.map((source, order) => joinedSource([source, b.initial[order]])),
    history: a.history && b.history && joinedSource([a.history, b.history], places),
    outputs: { ...a.outputs, measurements },
  };
  return { model, gram: onBothSides(fine.gram) };
}

export function twoGridTarget(problem: Problem, open: Discretization, fine: Target, plan: Plan): Target {
  const other = problem.revised({ ...coarseDomain(problem), nonlinear: null });
  const below = discretize(other);
  const coarse = targetOf(other, below, plan);
  const [a, b] = [fine.model, coarse.model];
  const [from, to] = [below.setting, open.setting];
  if (!(from && to && isPointwise(a.nonlinear) && isPointwise(b.nonlinear))) {
    throw new InputError("two grids do not fit this equation and method", { hint: "Take nonlinear.method: newton." });
  }
  const [size, length] = [a.size + b.size, stateSize(a) + stateSize(b)];
  const places: Places = [
    countUp(stateSize(a)).map((i) => (i < a.size ? i : i + b.size)),
    countUp(stateSize(b)).map((i) => i + (i < b.size ? a.size : stateSize(a))),
  ];
  const correction = problem.nonlinear.correction === "frozen" ? "frozen" : "newton";
  const about = range(length, stateSize(a));
  const parts = [
    ...a.nonlinear.parts.map((part) => expandedPart(part, places[0], about, correction)),
    ...b.nonlinear.parts.map((part) => renumbered(part, places[1])),
  ];
  const nonlinear = termsOf(parts, { rows: size, free: size, columns: length + about.length }, a.nonlinear);
  const { model, gram } = linearPair(fine, coarse, places);
  return {
    model: { ...model, nonlinear },
    gram,
    fields: [...fine.fields, ...coarse.fields.map((indices) => indices.map((i) => i + a.size))],
    extended(states: DenseMatrix) {
      const transfer = new Transfer(from, to);
      const columns = Array.from({ length: states.columns }, (_, j) =>
        transfer.apply(pick(column(states, j), places[1])),
      );
      transfer.dispose();
      return stacked(states, fromColumns(about.length, columns));
    },
    shown: (states) => someRows(states, places[0]),
    async run(parameters, see, pause) {
      const ahead: Sighting[] = [];
      const keep = ({ values, operands, ...when }: Sighting): void =>
        void ahead.push({ ...when, values: values.slice(), operands: operands?.map((one) => one.slice()) });
      await coarse.run(parameters, keep, pause);
      const join = ({ values, operands, ...when }: Sighting): void => {
        const partner = ahead.shift();
        const both = operands?.map((one, k) => joined(places, [one, partner?.operands?.[k]]));
        see({ ...when, values: joined(places, [values, partner?.values]), operands: both });
      };
      return fine.run(parameters, join, pause);
    },
  };
}
