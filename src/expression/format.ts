import type { Operation } from "./operations.js";
import type { Expression } from "./tree.js";

const INFIX: Partial<Record<Operation, [text: string, precedence: number]>> = {
  or: [" or ", 1],
  and: [" and ", 2],
  less: [" < ", 3],
  lessOrEqual: [" <= ", 3],
  equal: [" == ", 3],
  unequal: [" != ", 3],
  add: [" + ", 4],
  multiply: ["*", 5],
  power: ["^", 6],
};

const LONGEST = 120;

/** An expression as text for a message, cut short if it is long. */
export function format(root: Expression): string {
  let partsLeft = LONGEST;
  const write = (expression: Expression, outer: number): string => {
    if (partsLeft-- < 0) return "";
    // A symbol may carry a key after "#", to tell it from others that read alike.
    if (expression.kind === "symbol") return expression.name.split("#")[0];
    if (expression.kind === "constant") return String(Number(expression.value.toPrecision(6)));
    if (expression.kind === "signal") {
      const { name } = expression.samples;
      return expression.isSlope ? `dt(${name})` : name;
    }
    const [text, precedence] = INFIX[expression.operation] ?? [", ", 0];
    const inner = expression.args.map((arg) => write(arg, precedence)).join(text);
    if (expression.operation === "multiply" && inner.startsWith("-1*"))
      return precedence > outer ? `-${inner.slice(3)}` : `(-${inner.slice(3)})`;
    if (precedence === 0) return `${expression.operation}(${inner})`;
    return precedence > outer ? inner : `(${inner})`;
  };
  const text = write(root, 0).replaceAll("+ -", "- ");
  return text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text;
}
