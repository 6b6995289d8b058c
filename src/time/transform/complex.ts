import { dot } from "../../linalg/vector.js";

export interface Complex {
  readonly re: number;
  readonly im: number;
}

export const complex = (re: number, im = 0): Complex => ({ re, im });
export const polar = (radius: number, angle: number): Complex =>
  complex(radius * Math.cos(angle), radius * Math.sin(angle));

export const plus = (a: Complex, b: Complex): Complex => complex(a.re + b.re, a.im + b.im);
export const minus = (a: Complex, b: Complex): Complex => complex(a.re - b.re, a.im - b.im);
export const times = (a: Complex, b: Complex): Complex => complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
export const scaled = (factor: number, a: Complex): Complex => complex(factor * a.re, factor * a.im);
export const conjugate = (a: Complex): Complex => complex(a.re, -a.im);
export const modulus = (a: Complex): number => Math.hypot(a.re, a.im);
export const argument = (a: Complex): number => Math.atan2(a.im, a.re);
export const exponential = (a: Complex): Complex => polar(Math.exp(a.re), a.im);
export const sum = (terms: readonly Complex[]): Complex => terms.reduce(plus, complex(0));

/** The principal value, which is cut along the negative axis. */
export function raised(base: Complex, exponent: number): Complex {
  if (exponent === 0) return complex(1);
  if (exponent === 1) return base;
  if (exponent === 2) return times(base, base);
  if (exponent === -1) return scaled(1 / (base.re ** 2 + base.im ** 2), conjugate(base));
  return polar(modulus(base) ** exponent, exponent * argument(base));
}

/** The length of a vector, real or complex. */
export const norm = (vector: Float64Array): number => Math.sqrt(dot(vector, vector));

/** target += Re(factor · vector), for a vector with the real and the imaginary part of each entry side by side. */
export function addRealPart(target: Float64Array, { re, im }: Complex, vector: Float64Array): void {
  for (let i = 0, count = vector.length / 2; i < count; i++) target[i] += re * vector[2 * i] - im * vector[2 * i + 1];
}

/** target += factor · vector, for a complex target and a real vector. */
export function addMultiple(target: Float64Array, { re, im }: Complex, vector: Float64Array): void {
  if (re === 0 && im === 0) return;
  for (let i = 0; i < vector.length; i++) {
    target[2 * i] += re * vector[i];
    target[2 * i + 1] += im * vector[i];
  }
}

export function partsOf(vector: Float64Array): [real: Float64Array, imaginary: Float64Array] {
  const [real, imaginary] = [new Float64Array(vector.length / 2), new Float64Array(vector.length / 2)];
  for (let i = 0; i < real.length; i++) {
    real[i] = vector[2 * i];
    imaginary[i] = vector[2 * i + 1];
  }
  return [real, imaginary];
}
