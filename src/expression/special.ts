const STIRLING_THRESHOLD = 16;
/** B₂ₖ / (2k (2k − 1)) for the Bernoulli numbers B₂ₖ. */
const STIRLING_SERIES = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360];

export function gamma(x: number): number {
  if (x > 171.7) return Number.POSITIVE_INFINITY;
  if (Number.isInteger(x)) return x > 0 ? factorial(x - 1) : Number.NaN;
  if (x < 0) {
    const nearest = Math.round(x);
    return ((nearest % 2 === 0 ? 1 : -1) * Math.PI) / (Math.sin(Math.PI * (x - nearest)) * gamma(1 - x));
  }
  let [z, shift] = [x, 1];
  for (; z < STIRLING_THRESHOLD; z++) shift *= z;
  const correction = STIRLING_SERIES.reduceRight((sum, coefficient) => sum / (z * z) + coefficient, 0) / z;
  // The power is taken in two halves, which do not overflow before the result does.
  const half = z ** (z / 2 - 0.25);
  return (Math.sqrt(2 * Math.PI) * half * Math.exp(-z) * half * Math.exp(correction)) / shift;
}

function factorial(n: number): number {
  let product = 1;
  for (let k = 2; k <= n; k++) product *= k;
  return product;
}

/** 1/Γ, which is zero at the poles of Γ. */
export function reciprocalGamma(x: number): number {
  return x <= 0 && Number.isInteger(x) ? 0 : 1 / gamma(x);
}

const SERIES_LIMIT = 2;

export function erf(x: number): number {
  if (Math.abs(x) >= SERIES_LIMIT) return Math.sign(x) * (1 - erfc(Math.abs(x)));
  // The terms of this series have one sign, so nothing cancels.
  let [term, sum] = [x, x];
  for (let n = 1; Math.abs(term) > 1e-17 * Math.abs(sum); n++) {
    term *= (2 * x * x) / (2 * n + 1);
    sum += term;
  }
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

export function erfc(x: number): number {
  if (!(x >= SERIES_LIMIT)) return 1 - erf(x);
  let fraction = x;
  for (let k = 70; k > 0; k--) fraction = x + k / 2 / fraction;
  return Math.exp(-x * x) / (Math.sqrt(Math.PI) * fraction);
}
