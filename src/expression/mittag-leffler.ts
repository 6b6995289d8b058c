import { gaussLegendre, type LineRule } from "../support/gauss-legendre.js";
import { reciprocalGamma } from "./special.js";

const RAY_ANGLES = [1, 0.9, 0.8, 0.7].map((fraction) => fraction * Math.PI);
const MOST_TERMS = 100_000;
let panelRule: LineRule | undefined;

/**
 * E_{a,b}(z) = Σ zᵏ / Γ(a k + b) for real z and a > 0. Away from the origin the series cancels, so there it is the
 * inverse Laplace transform of s^(a−b) / (s^a − z): residues plus an integral along an arc and two rays.
 */
export function mittagLeffler(a: number, b: number, z: number): number {
  if (!(a > 0) || !Number.isFinite(a + b + z)) return Number.NaN;
  if (a === 1 && b === 1) return Math.exp(z);
  const poleRadius = Math.abs(z) ** (1 / a);
  const arcRadius = Math.max(1, b - a);
  if (poleRadius < 2 * arcRadius) return series(a, b, z);

  const poleAngles: number[] = [];
  for (let turn = z > 0 ? 0 : 1; turn <= 1.2 * a; turn += 2) poleAngles.push((turn * Math.PI) / a);
  const clearance = (angle: number): number => Math.min(...poleAngles.map((pole) => Math.abs(pole - angle)));
  const rayAngle = RAY_ANGLES.reduce((best, angle) => (clearance(angle) > clearance(best) ? angle : best));

  let sum = contourIntegral(a, b, z, arcRadius, rayAngle);
  for (const angle of poleAngles.filter((pole) => pole < rayAngle)) {
    const size = Math.exp(poleRadius * Math.cos(angle) + ((1 - b) / a) * Math.log(Math.abs(z))) / a;
    if (size > 0) sum += angle === 0 ? size : 2 * size * Math.cos(poleRadius * Math.sin(angle) + (1 - b) * angle);
  }
  return sum;
}

function series(a: number, b: number, z: number): number {
  let sum = 0;
  for (let k = 0; k < MOST_TERMS; k++) {
    const term = z ** k * reciprocalGamma(a * k + b);
    sum += term;
    if (a * k + b > 2 && Math.abs(term) <= 1e-18 * Math.abs(sum)) return sum;
  }
  return Number.NaN;
}

function contourIntegral(a: number, b: number, z: number, arcRadius: number, rayAngle: number): number {
  /** Im(eˢ s^(a−b+1) e^(i·turn) / (s^a − z)) at s = radius · e^(i·angle). */
  const integrand = (radius: number, angle: number, turn: number): number => {
    const real = radius ** a * Math.cos(a * angle) - z;
    const imaginary = radius ** a * Math.sin(a * angle);
    const phase = radius * Math.sin(angle) + (a - b + 1) * angle + turn - Math.atan2(imaginary, real);
    return (Math.exp(radius * Math.cos(angle)) * radius ** (a - b + 1) * Math.sin(phase)) / Math.hypot(real, imaginary);
  };
  let sum = 0;
  const arcPanels = 6 + Math.ceil(Math.min(arcRadius, 200));
  for (let panel = 0; panel < arcPanels; panel++) {
    const width = rayAngle / arcPanels;
    sum += integrate(panel * width, width, (angle) => integrand(arcRadius, angle, Math.PI / 2));
  }
  for (let start = arcRadius; start < 100; start *= 1.25) {
    sum += integrate(start, 0.25 * start, (radius) => integrand(radius, rayAngle, 0) / radius);
  }
  return sum / Math.PI;
}

function integrate(start: number, width: number, integrand: (x: number) => number): number {
  panelRule ??= gaussLegendre(14);
  const { points, weights } = panelRule;
  return width * points.reduce((sum, point, i) => sum + weights[i] * integrand(start + width * point), 0);
}
