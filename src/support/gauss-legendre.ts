export interface LineRule {
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

function legendre(degree: number, x: number): { value: number; slope: number } {
  let [previous, value] = [1, x];
  for (let k = 2; k <= degree; k++) [previous, value] = [value, ((2 * k - 1) * x * value - (k - 1) * previous) / k];
  return { value, slope: (degree * (x * value - previous)) / (x * x - 1) };
}

/** The Gauss rule on [0, 1] with `count` ascending points, exact to degree 2·count − 1. */
export function gaussLegendre(count: number): LineRule {
  const points = new Float64Array(count);
  const weights = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    let x = -Math.cos((Math.PI * (i + 0.75)) / (count + 0.5));
    for (let iteration = 0; iteration < 8; iteration++) {
      const { value, slope } = legendre(count, x);
      x -= value / slope;
    }
    points[i] = (x + 1) / 2;
    weights[i] = 1 / ((1 - x * x) * legendre(count, x).slope ** 2);
  }
  return { points, weights };
}
