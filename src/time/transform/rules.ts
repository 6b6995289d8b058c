import { type Complex, complex, exponential, raised, scaled, times } from "./complex.js";

export interface RuleNode {
  readonly z: Complex;
  readonly weight: Complex;
}

/** u(t) ≈ Re Σ weight · exp(z t) · U(z). The nodes of the lower half plane are the conjugates, and are left out. */
export type Rule = readonly RuleNode[];

/** The factor on U(z) in the derivative of u of this order. */
export function nodeFactor({ z, weight }: RuleNode, time: number, order = 0): Complex {
  return times(times(weight, raised(z, order)), exponential(scaled(time, z)));
}

/** The inverse of a scalar transform. */
export function invertScalar(rule: Rule, transform: (z: Complex) => Complex, time: number, order = 0): number {
  return rule.reduce((total, node) => total + times(nodeFactor(node, time, order), transform(node.z)).re, 0);
}

const onAxis = (frequency: number, width: number): RuleNode => ({
  z: complex(0, frequency),
  weight: complex(width / Math.PI),
});

/** Legendre-Gauss-Lobatto nodes on the frequencies from `low` to `high`, both included. */
export function lobattoRule(count: number, high: number, low = 0): Rule {
  const degree = count - 1;
  return Array.from({ length: count }, (_, j) => {
    let [x, value] = [-Math.cos((Math.PI * j) / degree), 1];
    for (let iteration = 0, change = 1; iteration < 20 && Math.abs(change) > 1e-15; iteration++) {
      let previous = 1;
      value = x;
      for (let k = 2; k <= degree; k++) {
        const next = ((2 * k - 1) * x * value - (k - 1) * previous) / k;
        previous = value;
        value = next;
      }
      change = (x * value - previous) / (count * value);
      x -= change;
    }
    return onAxis(low + ((high - low) * (x + 1)) / 2, (high - low) / (degree * count * value ** 2));
  });
}

export function midpointRule(count: number, high: number, low = 0): Rule {
  const width = (high - low) / count;
  return Array.from({ length: count }, (_, j) => onAxis(low + (j + 0.5) * width, width));
}

export const FOURIER_RULES = { lobatto: lobattoRule, midpoint: midpointRule };

/** The points `vertex` − r · exp(iφ) with r ≥ 0 and |φ| ≤ `angle`, which hold the singularities of a transform. */
export interface Sector {
  readonly vertex: number;
  readonly angle: number;
}

export function distanceToSector({ vertex, angle }: Sector, { re, im }: Complex): number {
  const beyond = Math.atan2(Math.abs(im), vertex - re) - angle;
  return beyond <= 0 ? 0 : Math.hypot(re - vertex, im) * Math.sin(Math.min(beyond, Math.PI / 2));
}

/** Positive times that one contour serves. */
export interface Span {
  readonly first: number;
  readonly last: number;
}

const WIDEST_RATIO = 100;

/** Splits ascending positive times into runs that each span two decades at most. */
export function windowsOf(points: Float64Array): Float64Array[] {
  const windows: Float64Array[] = [];
  for (let end = points.length, start = end; end > 0; end = start) {
    while (start > 0 && points[start - 1] * WIDEST_RATIO * (1 + 1e-12) >= points[end - 1]) start--;
    windows.unshift(points.subarray(start, end));
  }
  return windows;
}

export interface Hyperbolas {
  /** With n nodes the error is about exp(−rate · n). */
  readonly rate: number;
  rule(count: number): Rule;
}

/**
 * The hyperbolas of Weideman and Trefethen (2007) around a sector, for a span of times. Of their slopes it takes the
 * fastest at which exp(z t) does not lift rounding errors above `accuracy`.
 */
export function hyperbolas({ vertex, angle }: Sector, { first, last }: Span, accuracy: number): Hyperbolas {
  const headroom = Math.max(1, Math.log(accuracy / Number.EPSILON) - 3) / -Math.log(accuracy);
  const room = Math.PI / 2 - angle;
  const { slope, q, reach, rate } = Array.from({ length: 199 }, (_, k) => {
    const slope = (room / 2) * (1 + (k + 1) / 200);
    const [p, q] = [2 * (room - slope), 4 * slope - 2 * room];
    const reach = Math.acosh(((p * last) / first + q) / (q * Math.sin(slope)));
    return { slope, q, reach, rate: (Math.PI * p) / reach, growth: (q * (1 - Math.sin(slope))) / p };
  }).reduce((best, other) => (other.growth <= headroom && other.rate > best.rate ? other : best));
  const [sine, cosine] = [Math.sin(slope), Math.cos(slope)];
  return {
    rate,
    rule(count) {
      const [step, scale] = [reach / count, (Math.PI * q * count) / (reach * last)];
      return Array.from({ length: count }, (_, k) => {
        const [cosh, sinh] = [Math.cosh((k + 0.5) * step), Math.sinh((k + 0.5) * step)];
        return {
          z: complex(vertex + scale * (1 - sine * cosh), scale * cosine * sinh),
          weight: scaled((step * scale) / Math.PI, complex(cosine * cosh, sine * sinh)),
        };
      });
    },
  };
}
