import { mittagLeffler } from "./mittag-leffler.js";
import { minimalStandard, scramble } from "./noise.js";
import { erf, erfc, gamma } from "./special.js";

/** Functions that a user calls by name, each with as many arguments as it declares. */
export const FUNCTIONS = {
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  atan2: Math.atan2,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  asinh: Math.asinh,
  acosh: Math.acosh,
  atanh: Math.atanh,
  exp: Math.exp,
  log: Math.log,
  abs: Math.abs,
  sign: Math.sign,
  floor: Math.floor,
  ceil: Math.ceil,
  erf,
  erfc,
  gamma,
  mittag_leffler: mittagLeffler,
};

/** A comparison with NaN is NaN, so that an undefined value cannot hide behind a condition. */
const truth = (holds: boolean, a: number, b: number): number =>
  Number.isNaN(a) || Number.isNaN(b) ? Number.NaN : Number(holds);

/** Operations whose value is 1 or 0. The second argument of `and` and `or` counts only where it is needed. */
export const CONDITIONS = {
  less: (a: number, b: number): number => truth(a < b, a, b),
  lessOrEqual: (a: number, b: number): number => truth(a <= b, a, b),
  equal: (a: number, b: number): number => truth(a === b, a, b),
  unequal: (a: number, b: number): number => truth(a !== b, a, b),
  and: (a: number, b: number): number => (a === 0 ? 0 : truth(b !== 0, a, b)),
  or: (a: number, b: number): number => (a ? 1 : truth(b !== 0, a, b)),
};

/** The value of every operation. In a tree, `add` and `multiply` take two or more arguments. */
export const OPERATIONS = {
  ...FUNCTIONS,
  ...CONDITIONS,
  add: (a: number, b: number): number => a + b,
  multiply: (a: number, b: number): number => a * b,
  power: Math.pow,
  noise: minimalStandard,
  scramble,
  min: Math.min,
  max: Math.max,
  if: (condition: number, a: number, b: number): number => (condition ? a : condition === 0 ? b : Number.NaN),
};

export type Operation = keyof typeof OPERATIONS;

export function implementation(operation: Operation): (...args: number[]) => number {
  return OPERATIONS[operation];
}
