import { add, call, dependsOn, type Expression, isZero, memoized, multiply, ONE, ZERO } from "./tree.js";

/** An expression as Σ coefficient × variable + known + nonlinear. Only the last part holds other uses of the variables. */
export interface LinearParts {
  readonly coefficients: ReadonlyMap<string, Expression>;
  readonly known: Expression;
  readonly nonlinear: Expression;
}

const NOTHING: LinearParts = { coefficients: new Map(), known: ZERO, nonlinear: ZERO };

function partwise(parts: readonly LinearParts[], join: (...pieces: Expression[]) => Expression): LinearParts {
  const names = new Set(parts.flatMap(({ coefficients }) => [...coefficients.keys()]));
  const coefficients = [...names].map(
    (name) => [name, join(...parts.map((part) => part.coefficients.get(name) ?? ZERO))] as const,
  );
  return {
    coefficients: new Map(coefficients.filter(([, coefficient]) => !isZero(coefficient))),
    known: join(...parts.map(({ known }) => known)),
    nonlinear: join(...parts.map(({ nonlinear }) => nonlinear)),
  };
}

export function linearParts(root: Expression, isVariable: (name: string) => boolean): LinearParts {
  const varies = (expression: Expression): boolean => dependsOn(expression, isVariable);
  return memoized<LinearParts>((expression, recur) => {
    if (expression.kind === "constant" || !varies(expression)) return { ...NOTHING, known: expression };
    if (expression.kind === "symbol") return { ...NOTHING, coefficients: new Map([[expression.name, ONE]]) };
    if (expression.kind === "signal") return { ...NOTHING, nonlinear: expression };
    const { operation, args } = expression;
    const varying = args.filter(varies);
    if (operation === "add") return partwise(args.map(recur), add);
    if (operation === "multiply" && varying.length === 1) {
      const others = args.filter((arg) => arg !== varying[0]);
      return partwise([recur(varying[0])], (piece) => multiply(...others, piece));
    }
    if (operation === "if" && !varies(args[0])) {
      return partwise(args.slice(1).map(recur), (whenTrue, whenFalse) => call("if", args[0], whenTrue, whenFalse));
    }
    return { ...NOTHING, nonlinear: expression };
  })(root);
}
