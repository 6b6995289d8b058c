import {
  add,
  type Call,
  call,
  dependsOn,
  type Expression,
  find,
  isCondition,
  isZero,
  memoized,
  multiply,
  ONE,
  operands,
  power,
  replace,
  scale,
  splitCoefficient,
  ZERO,
} from "./tree.js";

/** `shape` depends on space alone, and `factor` on anything but space. */
export interface Product {
  readonly factor: Expression;
  readonly shape: Expression;
}

/** An expression as Σ factor × shape + remainder. */
export interface Separation {
  readonly products: readonly Product[];
  readonly remainder: Expression;
}

const MOST_PRODUCTS = 512;
const MOST_CASE_SPLITS = 2048;
const HIGHEST_EXPANDED_POWER = 8;

type Products = readonly Product[] | undefined;

/** Sums the `other` parts of products that agree, up to a number, in the part `common`. */
function mergeOn(products: readonly Product[], common: keyof Product, other: keyof Product): Product[] {
  const merged = new Map<string, Product>();
  for (const product of products) {
    const [coefficient, rest] = splitCoefficient(product[common]);
    const sum = add(merged.get(rest.key)?.[other] ?? ZERO, scale(coefficient, product[other]));
    merged.set(rest.key, { ...product, [common]: rest, [other]: sum });
  }
  return [...merged.values()].filter((product) => !isZero(product[other]));
}

function merge(products: readonly Product[]): Product[] {
  return mergeOn(mergeOn(mergeOn(products, "factor", "shape"), "shape", "factor"), "factor", "shape");
}

function sumOf(parts: Products[]): Products {
  return parts.every((part) => part !== undefined) ? merge(parts.flat()) : undefined;
}

function productOf(a: Products, b: Products): Products {
  if (!a || !b || a.length * b.length > MOST_PRODUCTS) return undefined;
  return merge(
    a.flatMap((p) => b.map((q) => ({ factor: multiply(p.factor, q.factor), shape: multiply(p.shape, q.shape) }))),
  );
}

class Separator {
  private caseSplits = 0;

  constructor(private readonly isSpatial: (name: string) => boolean) {}

  private sideOf(expression: Expression): keyof Product | undefined {
    if (!dependsOn(expression, (name) => !this.isSpatial(name))) return "shape";
    return dependsOn(expression, this.isSpatial) ? undefined : "factor";
  }

  readonly split: (expression: Expression) => Products = memoized<Products>((expression) => {
    const side = this.sideOf(expression);
    if (side) return merge([{ factor: ONE, shape: ONE, [side]: expression }]);
    return expression.kind === "call" ? (this.byRule(expression) ?? this.byCases(expression)) : undefined;
  });

  private byRule({ operation, args }: Call): Products {
    const [a, b, c] = args;
    if (operation === "add") return sumOf(args.map((arg) => this.split(arg)));
    if (operation === "multiply") return args.map((arg) => this.split(arg)).reduce(productOf);
    if (operation === "power") return this.splitPower(a, b);
    if (operation === "if") return this.splitBranches(a, b, c);
    if (operation !== "exp" && operation !== "sin" && operation !== "cos") return undefined;

    const summands = this.split(a);
    if (!summands?.every(({ factor, shape }) => factor.kind === "constant" || shape.kind === "constant"))
      return undefined;
    const part = (spatial: boolean): Expression =>
      add(...summands.filter((p) => (p.shape.kind !== "constant") === spatial).map((p) => multiply(p.factor, p.shape)));
    const [time, space] = [part(false), part(true)];
    if (operation === "exp") return [{ factor: call("exp", time), shape: call("exp", space) }];
    const isSine = operation === "sin";
    return [
      { factor: call("cos", time), shape: call(operation, space) },
      { factor: call("sin", time), shape: isSine ? call("cos", space) : scale(-1, call("sin", space)) },
    ];
  }

  private splitPower(base: Expression, exponent: Expression): Products {
    if (exponent.kind !== "constant" || !Number.isInteger(exponent.value)) return undefined;
    const products = this.split(base);
    if (products?.length === 1)
      return [{ factor: power(products[0].factor, exponent), shape: power(products[0].shape, exponent) }];
    if (exponent.value < 1 || exponent.value > HIGHEST_EXPANDED_POWER) return undefined;
    return Array.from({ length: exponent.value }, () => products).reduce(productOf);
  }

  private splitBranches(condition: Expression, whenTrue: Expression, whenFalse: Expression): Products {
    const side = this.sideOf(condition);
    if (!side) return undefined;
    return sumOf([
      this.split(whenTrue)?.map((p) => ({ ...p, [side]: call("if", condition, p[side], ZERO) })),
      this.split(whenFalse)?.map((p) => ({ ...p, [side]: call("if", condition, ZERO, p[side]) })),
    ]);
  }

  /** A function of a piecewise coefficient, such as 1/k with k given by region, splits piece by piece. */
  private byCases(expression: Expression): Products {
    const condition = find(expression, (part) => isCondition(part) && this.sideOf(part) === "shape");
    if (!condition || ++this.caseSplits > MOST_CASE_SPLITS) return undefined;
    const given = (truth: Expression): Expression =>
      replace(expression, (part) => (part.key === condition.key ? truth : undefined));
    return this.splitBranches(condition, given(ONE), given(ZERO));
  }
}

/** Splits an expression into as few products as it can find. Summands that do not split are left in the remainder. */
export function separate(expression: Expression, isSpatial: (name: string) => boolean): Separation {
  const separator = new Separator(isSpatial);
  const summands = operands(expression, "add");
  return {
    products: merge(summands.flatMap((summand) => separator.split(summand) ?? [])),
    remainder: add(...summands.filter((summand) => !separator.split(summand))),
  };
}
