import { FUNCTIONS, OPERATIONS, type Operation } from "../../expression/operations.js";
import { COMPARISONS, parseExpression, type Syntax } from "../../expression/parse.js";
import {
  add,
  call,
  constant,
  divide,
  type Expression,
  multiply,
  negate,
  power,
  subtract,
  symbol,
  ZERO,
} from "../../expression/tree.js";
import { InputError } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";

type Builder = (...args: Expression[]) => Expression;

const calling =
  (operation: Operation): Builder =>
  (...args) =>
    call(operation, ...args);

function marked(mark: string, a: Expression, b: Expression): Expression {
  if (mark.startsWith(">")) return marked(mark.replace(">", "<"), b, a);
  const named: Record<string, Operation> = {
    "<": "less",
    "<=": "lessOrEqual",
    "==": "equal",
    "!=": "unequal",
    and: "and",
    or: "or",
  };
  const arithmetic: Record<string, Builder> = { "+": add, "-": subtract, "*": multiply, "/": divide, "^": power };
  return (arithmetic[mark] ?? calling(named[mark]))(a, b);
}

/** A scalar function of some symbols. The reader of problem files takes in matrices, and so is no part of a query. */
export function readSignal(text: string, key: string, symbols: readonly string[]): Expression {
  const functions = new Map<string, [arity: number, build: Builder]>([
    ["sqrt", [1, (x) => power(x, constant(0.5))]],
    ["step", [1, (x) => call("lessOrEqual", ZERO, x)]],
  ]);
  for (const name of [...Object.keys(FUNCTIONS), "min", "max", "if"] as Operation[])
    functions.set(name, [OPERATIONS[name].length, calling(name)]);
  const read = (syntax: Syntax): Expression => {
    if (syntax.kind === "number") return constant(syntax.value);
    if (syntax.kind === "negate") return negate(read(syntax.operand));
    if (syntax.kind === "name") {
      if (syntax.name === "pi" || syntax.name === "π") return constant(Math.PI);
      if (symbols.includes(syntax.name)) return symbol(syntax.name);
      throw new InputError(`the name "${syntax.name}" is neither t nor a parameter`, {
        hint: suggest(syntax.name, symbols),
      });
    }
    if (syntax.kind === "chain") {
      const operands = [syntax.first, ...syntax.links.map(({ operand }) => operand)].map(read);
      const marks = syntax.links.map(({ mark }) => mark.text);
      if (COMPARISONS.includes(marks[0]))
        return marks.map((mark, i) => marked(mark, operands[i], operands[i + 1])).reduce((a, b) => call("and", a, b));
      return marks.reduce((left, mark, i) => marked(mark, left, operands[i + 1]), operands[0]);
    }
    if (syntax.kind !== "call" || syntax.target.kind !== "name")
      throw new InputError("a signal is one number at each time");
    const { name } = syntax.target;
    const [arity, build] = functions.get(name) ?? [];
    if (!build) throw new InputError(`a signal has no function "${name}"`, { hint: suggest(name, functions.keys()) });
    if (syntax.args.length !== arity) throw new InputError(`${name} takes ${arity} argument${arity === 1 ? "" : "s"}`);
    return build(...syntax.args.map(read));
  };
  return read(parseExpression({ text, place: () => ({ key }) }));
}
