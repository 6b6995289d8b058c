import { TIME } from "../../expression/tree.js";
import type { Source } from "../../model/source.js";
import { kernelArguments, type TimeOperator } from "../../model/time-operator.js";
import { count, expression, flag, list, name, nullable, object, oneOf } from "../model-file/manifest.js";
import { ensure, type ModelReader, type StoredExpressions } from "../model-file/reader.js";
import type { ModelWriter } from "../model-file/writer.js";
import type { SampledTerm, SmallModel } from "./data.js";

const storedOperator = object({
  order: oneOf(0, 1, 2),
  kernel: nullable(object({ kind: oneOf("caputo", "maxwell"), numbers: list(expression) })),
  delay: nullable(expression),
});

export const storedModel = object({
  size: count,
  fieldStarts: list(count),
  terms: list(object({ time: storedOperator, weight: expression, isReaction: flag })),
  reads: list(storedOperator),
  sampled: list(
    object({ expression, isReaction: flag, inputs: list(object({ symbol: name, operand: count })), known: list(name) }),
  ),
  load: list(expression),
  prescribed: list(expression),
  initial: list(list(expression)),
  history: nullable(list(expression)),
});

type StoredModel = ReturnType<typeof storedModel>;
type StoredTerm = StoredModel["sampled"][number];

export const symbolsOf = ({ inputs, known }: StoredTerm): string[] => [...inputs.map(({ symbol }) => symbol), ...known];

export function writeSmallModel(file: ModelWriter, folder: string, model: SmallModel): object {
  const operator = ({ order, kernel, delay }: TimeOperator): object => ({
    order,
    kernel: kernel ? { kind: kernel.kind, numbers: kernelArguments(kernel).map((one) => file.expression(one)) } : null,
    delay: delay ? file.expression(delay) : null,
  });
  const source = (key: string, { amplitudes, shapes }: Source): number[] => {
    file.put(`${folder}/${key}`, shapes);
    return amplitudes.map((amplitude) => file.expression(amplitude));
  };
  return {
    size: model.size,
    fieldStarts: model.fieldStarts,
    terms: model.terms.map(({ time, weight, isReaction = false, matrix, coupling }, q) => {
      file.put(`${folder}/terms/${q}/matrix`, matrix);
      file.put(`${folder}/terms/${q}/coupling`, coupling);
      return { time: operator(time), weight: file.expression(weight), isReaction };
    }),
    reads: model.reads.map(operator),
    sampled: model.sampled.map(({ expression, isReaction, inputs, known, weights }, q) => {
      file.put(`${folder}/sampled/${q}/weights`, weights);
      for (const [k, { rows }] of inputs.entries()) file.put(`${folder}/sampled/${q}/inputs/${k}`, rows);
      for (const [k, { values }] of known.entries()) file.put(`${folder}/sampled/${q}/known/${k}`, values);
      return {
        expression: file.expression(expression),
        isReaction,
        inputs: inputs.map(({ symbol, operand }) => ({ symbol, operand })),
        known: known.map(({ symbol }) => symbol),
      };
    }),
    load: source("load", model.load),
    prescribed: source("prescribed", model.prescribed),
    initial: model.initial.map((one, order) => source(`initial/${order}`, one)),
    history: model.history ? source("history", model.history) : null,
  };
}

function readOperator({ order, kernel, delay }: StoredModel["reads"][number], known: StoredExpressions): TimeOperator {
  const time: TimeOperator = { kind: "derivative", order, ...(delay !== null && { delay: known.input(delay) }) };
  if (!kernel) return time;
  const { kind } = kernel;
  const numbers = kernel.numbers.map((position) => known.input(position));
  const isValid = numbers.length === (kind === "caputo" ? 1 : 2) && !numbers.some(({ symbols }) => symbols.has(TIME));
  ensure(isValid, `a term with ${kind} has the wrong numbers`);
  const [first, beta] = numbers;
  return { ...time, kernel: kind === "caputo" ? { kind, alpha: first } : { kind, tau: first, beta } };
}

/** `boundary` is the number of boundary shapes. */
export function readSmallModel(
  { archive, summary }: ModelReader,
  folder: string,
  stored: StoredModel,
  { boundary, expressions }: { boundary: number; expressions: StoredExpressions },
): SmallModel {
  const { size, fieldStarts } = stored;
  const ascends = fieldStarts.every(
    (start, k) => start <= size && (k === 0 ? start === 0 : start > fieldStarts[k - 1]),
  );
  ensure(fieldStarts.length > 0 && ascends, "its fields do not ascend from 0");
  ensure(size > 0 && stored.terms.length + stored.sampled.length > 0, "it has no equations");
  const source = (key: string, positions: readonly number[], rows: number): Source => ({
    amplitudes: positions.map((position) => expressions.input(position)),
    shapes: archive.matrix(`${folder}/${key}`, rows, positions.length),
  });
  const sampledTerm = (term: StoredTerm, q: number): SampledTerm => {
    const at = `${folder}/sampled/${q}`;
    const weights = archive.matrix(`${at}/weights`, size);
    const formula = expressions.at(term.expression);
    const names = [TIME, ...summary.parameters.map((parameter) => parameter.name), ...symbolsOf(term)];
    const isComplete = [...formula.symbols].every((symbol) => names.includes(symbol));
    ensure(weights.columns > 0 && isComplete && new Set(names).size === names.length, `${at} is not valid`);
    const inputs = term.inputs.map((input, k) => {
      ensure(input.operand < (term.isReaction ? 1 : stored.reads.length), `${at} reads an operand that is missing`);
      return { ...input, rows: archive.matrix(`${at}/inputs/${k}`, weights.columns, size + boundary) };
    });
    const known = term.known.map((symbol, k) => ({
      symbol,
      values: archive.vector(`${at}/known/${k}`, "<f8", weights.columns),
    }));
    return { expression: formula, isReaction: term.isReaction, inputs, known, weights };
  };
  ensure(stored.initial.length > 0, "it has no initial state");
  return {
    size,
    fieldStarts,
    terms: stored.terms.map(({ time, weight, isReaction }, q) => ({
      time: readOperator(time, expressions),
      weight: expressions.input(weight),
      isReaction,
      matrix: archive.matrix(`${folder}/terms/${q}/matrix`, size, size),
      coupling: archive.matrix(`${folder}/terms/${q}/coupling`, size, boundary),
    })),
    reads: stored.reads.map((time) => readOperator(time, expressions)),
    sampled: stored.sampled.map(sampledTerm),
    load: source("load", stored.load, size),
    prescribed: source("prescribed", stored.prescribed, boundary),
    initial: stored.initial.map((positions, order) => source(`initial/${order}`, positions, size)),
    history: stored.history ? source("history", stored.history, size + boundary) : undefined,
  };
}
