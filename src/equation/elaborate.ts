import { COMPARISONS, type Link, type Syntax } from "../expression/parse.js";
import type { SourceText } from "../expression/tokens.js";
import { AXES, call, constant, divide, type Expression, negate, power } from "../expression/tree.js";
import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import { arrayEntry, arrayProduct, asArray } from "./array-algebra.js";
import { ARRAY_OPERATORS } from "./array-operators.js";
import type { Arrays } from "./arrays.js";
import { asCondition, OPERATORS, type OperatorContext } from "./operators.js";
import { asNumber, asScalar, describeShape, mapEntries, sumOf, times, type Value } from "./value.js";

export type CallSyntax = Extract<Syntax, { kind: "call" }>;

/** What an expression may mean beyond the common language, in one place of a problem. */
export interface Dialect {
  readonly names?: ReadonlyMap<string, Value>;
  readonly functions?: readonly string[];
  /** The value of a call, or nothing to leave it to the common operators. */
  call?(syntax: CallSyntax, elaborator: Elaborator): Value | undefined;
}

export interface Names extends OperatorContext {
  /** Present where there is no domain. */
  readonly arrays?: Arrays;
  /** The value of a name. One that is unknown raises an error. */
  lookUp(name: string): Value;
  has(name: string): boolean;
}

function compare(mark: string, a: Expression, b: Expression): Expression {
  if (mark === "==" || mark === "!=") return call(mark === "==" ? "equal" : "unequal", a, b);
  const operation = mark.endsWith("=") ? "lessOrEqual" : "less";
  return mark.startsWith("<") ? call(operation, a, b) : call(operation, b, a);
}

function combine(mark: string, a: Value, b: Value): Value {
  if (mark === "+") return sumOf([a, b]);
  if (mark === "-") return sumOf([a, mapEntries(b, negate)]);
  if (mark === "*") return times(a, b);
  if (mark === "/") return mapEntries(a, (entry) => divide(entry, asScalar(b, "a divisor")));
  if (mark === "^") return power(asScalar(a, "the base of a power"), asScalar(b, "an exponent"));
  if (mark === "and" || mark === "or") return call(mark, asCondition(a), asCondition(b));
  return compare(mark, asScalar(a, "what is compared"), asScalar(b, "what is compared"));
}

/** Turns the syntax of one piece of text into values, and points each error at the part that caused it. */
export class Elaborator {
  constructor(
    readonly source: SourceText,
    readonly names: Names,
    private readonly dialect: Dialect = {},
  ) {}

  /** Runs `work`, and places its errors at an offset. The place is worked out only then, since that is slow. */
  at<T>(offset: number, work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof InputError && !error.place) error.amend({ place: this.source.place(offset) });
      throw error;
    }
  }

  value(syntax: Syntax): Value {
    const value = this.unchecked(syntax);
    if (!Array.isArray(value)) this.at(syntax.start, () => this.names.arrays?.shapeOf(value));
    return value;
  }

  /** Lists that meet an array become arrays themselves. Nothing, if there is no array among the values. */
  private asArrays(values: readonly Value[]): Expression[] | undefined {
    const { arrays } = this.names;
    if (!arrays || !values.some((value) => !Array.isArray(value) && arrays.occurIn(value))) return undefined;
    return values.map((value) => asArray(arrays, value));
  }

  private combine(mark: string, a: Value, b: Value): Value {
    const { arrays } = this.names;
    const pair = this.asArrays([a, b]);
    if (!arrays || !pair) return combine(mark, a, b);
    if (mark === "*") return arrayProduct(arrays, pair[0], pair[1]);
    arrays.shapeOf(...pair);
    return combine(mark, pair[0], pair[1]);
  }

  private unchecked(syntax: Syntax): Value {
    return this.at(syntax.start, () => {
      switch (syntax.kind) {
        case "number":
          return constant(syntax.value);
        case "name":
          return this.dialect.names?.get(syntax.name) ?? this.names.lookUp(syntax.name);
        case "string":
          throw new InputError("only the name of a region or side stands in quotes");
        case "list":
          return this.list(syntax.items);
        case "negate":
          return mapEntries(this.value(syntax.operand), negate);
        case "chain":
          return this.chain(syntax.first, syntax.links);
        case "component":
          return this.component(this.value(syntax.target), syntax.name);
        case "entry":
          return this.entry(this.value(syntax.target), asNumber(this.value(syntax.index), "an index"));
        case "call":
          return this.dialect.call?.(syntax, this) ?? this.call(syntax);
      }
    });
  }

  private list(items: readonly Syntax[]): Value {
    const values = items.map((item) => this.value(item));
    const misfit = values.find((value) => describeShape(value) !== describeShape(values[0]));
    if (misfit)
      throw new InputError(`a list cannot hold both ${describeShape(values[0])} and ${describeShape(misfit)}`);
    return values;
  }

  private chain(first: Syntax, links: readonly Link[]): Value {
    const operands = [first, ...links.map(({ operand }) => operand)].map((operand) => this.value(operand));
    const step = (i: number, a: Value): Value =>
      this.at(links[i].mark.start, () => this.combine(links[i].mark.text, a, operands[i + 1]));
    const { text } = links[0].mark;
    if (COMPARISONS.includes(text))
      return links.map((_, i) => step(i, operands[i])).reduce((a, b) => combine("and", a, b));
    if ((text === "+" || text === "-") && !operands.some(Array.isArray)) {
      // A long sum is collected once, not once for each term.
      return sumOf(
        operands.map((operand, i) => (links[i - 1]?.mark.text === "-" ? mapEntries(operand, negate) : operand)),
      );
    }
    return links.reduce((result: Value, _, i) => step(i, result), operands[0]);
  }

  private component(target: Value, name: string): Value {
    const axis = (AXES as readonly string[]).indexOf(name);
    if (Array.isArray(target) && target[axis]) return target[axis];
    throw new InputError(`${describeShape(target)} has no component ${name}`);
  }

  private entry(target: Value, index: number): Value {
    if (this.names.arrays && !Array.isArray(target)) return arrayEntry(this.names.arrays, target, index);
    if (Array.isArray(target) && target[index]) return target[index];
    throw new InputError(`${describeShape(target)} has no entry ${index}`, { hint: "Entries count from 0." });
  }

  private call({ target, args }: CallSyntax): Value {
    const name = target.kind === "name" ? target.name : undefined;
    const operator = name === undefined ? undefined : OPERATORS.get(name);
    const { arrays } = this.names;
    const onArrays = arrays && ARRAY_OPERATORS.get(name ?? "");
    if (name && onArrays && (!operator || args.length === onArrays.arity)) {
      checkArity(name, [onArrays.arity, onArrays.arity], args.length);
      const values = args.map((arg) => this.value(arg));
      // Lists keep the operator that they have on a domain.
      if (operator && args.length >= operator.arity[0] && !this.asArrays(values))
        return operator.apply(values, this.names);
      return onArrays.apply(arrays, ...values.map((value) => asArray(arrays, value)));
    }
    if (name === undefined || (!operator && this.names.has(name))) {
      const text = this.source.text.slice(target.start, target.end);
      throw new InputError(`${text} is not a function`, {
        hint: `To multiply, write ${text}*(…). Values at points can be taken in outputs only.`,
      });
    }
    if (!operator) {
      const known = [...OPERATORS.keys(), ...(arrays ? ARRAY_OPERATORS.keys() : []), ...(this.dialect.functions ?? [])];
      throw new InputError(`there is no function "${name}"`, { hint: suggest(name, known) });
    }
    checkArity(name, operator.arity, args.length);
    const values = args.map((arg) => this.value(arg));
    return operator.apply(this.asArrays(values) ?? values, this.names);
  }
}

export function checkArity(name: string, [fewest, most]: readonly [number, number], count: number): void {
  if (count >= fewest && count <= most) return;
  const wanted = fewest === most ? fewest : Number.isFinite(most) ? `${fewest} or ${most}` : `${fewest} or more`;
  throw new InputError(`${name} takes ${wanted} argument${most === 1 ? "" : "s"}, but got ${count}`);
}
