import { type Expression, isZero, ONE } from "../expression/tree.js";

/** A convolution with the past. Its numbers may depend on the parameters. */
export type Kernel =
  | /** With the symbol z^alpha. */ { readonly kind: "caputo"; readonly alpha: Expression }
  | /** With the symbol 1 / (1 + (tau z)^(beta − 1)). */ {
      readonly kind: "maxwell";
      readonly tau: Expression;
      readonly beta: Expression;
    };

/**
 * What a term does to the unknowns in time: a derivative, of which order 0 is the identity, then perhaps a kernel,
 * then perhaps a delay.
 */
export interface TimeOperator {
  readonly kind: "derivative";
  readonly order: number;
  readonly kernel?: Kernel;
  /** May depend on time and the parameters. */
  readonly delay?: Expression;
}

export const IDENTITY: TimeOperator = { kind: "derivative", order: 0 };

export function hasMemory({ kernel, delay }: TimeOperator): boolean {
  return kernel !== undefined || delay !== undefined;
}

export function kernelArguments(kernel: Kernel): Expression[] {
  return kernel.kind === "caputo" ? [kernel.alpha] : [kernel.tau, kernel.beta];
}

/** Equal for equal operators. */
export function operatorKey({ order, kernel, delay }: TimeOperator): string {
  return [order, kernel?.kind, kernel && kernelArguments(kernel).map(({ key }) => key), delay?.key].join(" ");
}

/** The operator with each of its expressions changed. A fractional order of 1 and a delay of 0 drop out. */
export function mapOperator(time: TimeOperator, change: (expression: Expression) => Expression): TimeOperator {
  const { kind, order } = time;
  const kernel: Kernel | undefined =
    time.kernel?.kind === "maxwell"
      ? { kind: "maxwell", tau: change(time.kernel.tau), beta: change(time.kernel.beta) }
      : time.kernel && { kind: "caputo", alpha: change(time.kernel.alpha) };
  const delay = time.delay && change(time.delay);
  const isWhole = kernel?.kind === "caputo" && kernel.alpha.key === ONE.key;
  return {
    kind,
    order: isWhole ? order + 1 : order,
    ...(kernel && !isWhole && { kernel }),
    ...(delay && !isZero(delay) && { delay }),
  };
}

/** How many initial values the operator needs. A fractional order that is not yet a number counts as `unknownOrder`. */
export function orderOf({ order, kernel }: TimeOperator, unknownOrder = 1): number {
  if (kernel?.kind !== "caputo") return order;
  return order + (kernel.alpha.kind === "constant" ? Math.ceil(kernel.alpha.value) : unknownOrder);
}
