import { type Bindings, evaluate } from "../../../expression/compile.js";
import { format } from "../../../expression/format.js";
import { type Expression, isZero, memoized, symbol, TIME } from "../../../expression/tree.js";
import { type Linearization, type NonlinearTerms, StepError } from "../../../model/nonlinear.js";
import { mapOperator, operatorKey, type TimeOperator } from "../../../model/time-operator.js";
import { remembered } from "../../stations.js";
import { couple, scatter } from "./kernels.js";
import type { Input, Output, Part } from "./part.js";
import { type Extent, jacobianPattern } from "./pattern.js";
import { restrictParts } from "./restrict.js";
import { slopesOf } from "./slopes.js";
import { Sweep } from "./sweep.js";

/** What the terms of one model share, however they are divided. */
export interface Frame {
  readonly description: string;
  readonly reads: readonly TimeOperator[];
  /** The number in `reads` of an input's time operator. */
  operandOf(input: Input): number;
}

export function frameOf(parts: readonly Part[], term: Expression, bind: (expression: Expression) => Expression): Frame {
  const operatorOf = ({ atom }: Input): TimeOperator => mapOperator(atom.time, bind);
  const operators = parts.flatMap(({ inputs }) => inputs.map(operatorOf)).sort((a, b) => a.order - b.order);
  const byKey = new Map(operators.map((time) => [operatorKey(time), time]));
  return {
    description: format(term),
    reads: [...byKey.values()],
    operandOf: (input) => [...byKey.keys()].indexOf(operatorKey(operatorOf(input))),
  };
}

/** The innermost part of an expression that makes it not finite. */
function culpritIn(expression: Expression, bindings: Bindings): Expression {
  if (expression.kind !== "call") return expression;
  const { operation, args } = expression;
  const taken = operation === "if" ? [args[0], args[evaluate(args[0], bindings) ? 1 : 2]] : args;
  const inner = taken.find((arg) => !Number.isFinite(evaluate(arg, bindings)));
  return inner ? culpritIn(inner, bindings) : expression;
}

function notFinite(part: Part, sweep: Sweep, output: Output, values: Float64Array, numbers: Bindings): StepError {
  const time = numbers[TIME];
  const count = (sweep.last - sweep.first) * part.pointsPerCell;
  const point = Math.max(
    0,
    values.subarray(0, count).findIndex((value) => !Number.isFinite(value)),
  );
  const bindings = { ...numbers, ...sweep.bindingsAt(point) };
  const culprit = culpritIn(output.expression, bindings);
  const given = part.inputs
    .filter((input) => culprit.symbols.has(input.symbol))
    .map((input) => `${format(symbol(input.symbol))} = ${Number(bindings[input.symbol].toPrecision(4))}`);
  const where = [part.describe(sweep.first * part.pointsPerCell + point), time !== undefined && `at t = ${time}`];
  const what = `the term ${format(culprit)} is ${evaluate(culprit, bindings)} ${where.filter(Boolean).join(" ")}`;
  return new StepError(given.length > 0 ? `${what}, where ${given.join(" and ")}` : what, {
    place: output.place,
    hint: "Look for a division by zero, an overflow, or a root or logarithm of a negative number. A guard such as max(u, 0) or other initial values may help.",
  });
}

/** The largest parts of the outputs that vary in time and hold no unknown. */
function signalsOf({ inputs, outputs }: Part): Expression[] {
  const within = memoized<Expression[]>((expression, recur) => {
    if (!expression.symbols.has(TIME)) return [];
    if (!inputs.some((input) => expression.symbols.has(input.symbol))) return [expression];
    return expression.kind === "call" ? [...new Set(expression.args.flatMap(recur))] : [];
  });
  return outputs.flatMap(({ expression }) => within(expression));
}

/** Terms that show what they are made of, so that a reduced model can keep a few of their points. */
export interface PointwiseTerms extends NonlinearTerms, Pick<Frame, "operandOf"> {
  readonly parts: readonly Part[];
}

export const isPointwise = (terms?: NonlinearTerms): terms is PointwiseTerms => terms !== undefined && "parts" in terms;

/** The sum of some parts. */
export function termsOf(parts: readonly Part[], extent: Extent, frame: Frame): PointwiseTerms {
  const { description, reads, operandOf } = frame;
  const sweeps = parts.map(
    (part) =>
      new Sweep(
        part,
        part.outputs.map(({ expression }) => expression),
        operandOf,
      ),
  );
  const linearized = remembered((linearization: Linearization | "frozen") => {
    const slopes = parts.map((part) =>
      part.outputs
        .flatMap((output) =>
          slopesOf(output, part.inputs, linearization).map((slope, k) => {
            const input = part.inputs[k];
            return { slope, test: output.taps, trial: input.taps, operand: operandOf(input) };
          }),
        )
        .filter(({ slope }) => !isZero(slope)),
    );
    const all = slopes.flat();
    const pattern = jacobianPattern(all, extent);
    const pieces = slopes.map((links, p) => ({
      sweep: new Sweep(
        parts[p],
        links.map(({ slope }) => slope),
        operandOf,
      ),
      links: links.map((link) => ({ ...link, places: pattern.places[all.indexOf(link)] })),
    }));
    return { pattern, pieces };
  });
  return {
    description,
    reads,
    parts,
    operandOf,
    signals: parts.flatMap(signalsOf),
    add(operands, bindings, target, scale) {
      for (let p = 0; p < parts.length; p++) {
        const sweep = sweeps[p];
        const { outputs } = parts[p];
        for (sweep.start(bindings); sweep.next(operands); ) {
          for (let k = 0; k < outputs.length; k++) {
            if (!scatter(sweep, outputs[k].taps, sweep.results[k], scale, target, extent.rows))
              throw notFinite(parts[p], sweep, outputs[k], sweep.results[k], bindings);
          }
        }
      }
    },
    linearize(operands, factors, bindings, linearization) {
      const { pattern, pieces } = linearized(linearization);
      const sums = new Float64Array(pattern.length);
      for (const { sweep, links } of pieces) {
        for (sweep.start(bindings); sweep.next(operands); ) {
          for (const [k, { test, trial, operand, places }] of links.entries())
            if (factors[operand]) couple(sweep, test, trial, sweep.results[k], factors[operand], places, sums);
        }
      }
      return pattern.blocks(sums);
    },
    restrict(rows) {
      const restricted = restrictParts(parts, extent, rows);
      return { columns: restricted.columns, terms: termsOf(restricted.parts, restricted.extent, frame) };
    },
  };
}
