import { it } from "vitest";
import { denseMatrix, factorize, fromColumns } from "../../src/linalg/index.js";
import { gaussLegendre } from "../../src/support/gauss-legendre.js";
import { integrateSecondOrder } from "../../src/time/index.js";
import { expectNear } from "./runs.js";

const [m, c, a, h, steps] = [1.3, 0.4, 1 / 30, 0.1, 12];
const force = (t: number): number => 10 * Math.sin(7 * t + 1);

type Curve = { at(t: number): number; rate(t: number): number };
const polynomial = (coefficients: number[]): Curve => ({
  at: (t) => coefficients.reduce((sum, x, k) => sum + x * (t / h) ** k, 0),
  rate: (t) => coefficients.reduce((sum, x, k) => sum + (k ? (k * x * (t / h) ** (k - 1)) / h : 0), 0),
});
const monomials = (degree: number): Curve[] =>
  Array.from({ length: degree + 1 }, (_, k) => polynomial([...new Array(k).fill(0), 1]));
const { points, weights } = gaussLegendre(3);
const integral = (f: (t: number) => number): number => points.reduce((sum, s, g) => sum + h * weights[g] * f(h * s), 0);

function root(size: number, residual: (x: number[]) => number[]): number[] {
  const unit = (k: number): number[] => Array.from({ length: size }, (_, i) => Number(i === k));
  const offset = Float64Array.from(residual(unit(-1)));
  const columns = Array.from({ length: size }, (_, k) => residual(unit(k)).map((value, i) => offset[i] - value));
  factorize(fromColumns(size, columns)).solve(offset);
  return [...offset];
}

/** The displacements that a principle's weak form gives, with these degrees for the displacement and the impulse. */
function fromWeakForm(principle: "Hamilton" | "convolved", degreeU: number, degreeJ: number): number[] {
  let [u0, p0, j0] = [1, m * 0.5, 0];
  let impulse = -p0 - c * u0;
  return Array.from({ length: steps }, (_, n) => {
    const f = polynomial([force(n * h), force((n + 1) * h) - force(n * h)]).at;
    const curves = (x: number[]): Curve[] => [
      polynomial([u0, ...x.slice(0, degreeU)]),
      polynomial([impulse, ...x.slice(degreeU, degreeU + degreeJ)]),
    ];
    const [testsU, testsJ] = [monomials(degreeU), monomials(degreeJ).slice(1)];
    const hamilton = (x: number[]): number[] => {
      const [u, J] = curves(x);
      const ends = (w: Curve): number => x[degreeU + degreeJ] * w.at(h) - p0 * w.at(0);
      return [
        ...testsU.map(
          (w) => integral((t) => m * u.rate(t) * w.rate(t) - (c * u.rate(t) + J.rate(t) - f(t)) * w.at(t)) - ends(w),
        ),
        ...testsJ.map((w) => integral((t) => (a * J.rate(t) - u.at(t)) * w.rate(t))),
      ];
    };
    const convolved = (x: number[]): number[] => {
      const [u, J] = curves(x);
      const balance = (t: number): number => m * u.rate(t) + c * u.at(t) + J.at(t);
      return [
        ...testsU.slice(1).map((w) => integral((t) => w.rate(h - t) * balance(t) - w.at(h - t) * f(t)) - w.at(h) * j0),
        ...testsJ.map((w) => integral((t) => w.rate(h - t) * (u.at(t) - a * J.rate(t)))),
      ];
    };
    const x = principle === "Hamilton" ? root(degreeU + degreeJ + 1, hamilton) : root(degreeU + degreeJ, convolved);
    const [u, J] = curves(x);
    [u0, impulse, p0, j0] = [u.at(h), J.at(h), x[degreeU + degreeJ], j0 + integral(f)];
    return u0;
  });
}

it.each([
  ["jquad", 1, 2],
  ["uquad", 2, 1],
  ["ujquad", 2, 2],
])("the extended Hamilton principle and the mixed convolved action both give %s", (scheme, degreeU, degreeJ) => {
  const [mass, damping, stiffness] = [m, c, 1 / a].map((value) => denseMatrix(1, 1, Float64Array.of(value)));
  const states = integrateSecondOrder(
    { mass, damping, stiffness, initial: [1], initialVelocity: [0.5], load: (t, target) => void target.fill(force(t)) },
    { end: steps * h, steps, scheme, options: { load: "linear" } },
  );
  const shipped = Array.from(states, ({ values }) => values[0]).slice(1);
  expectNear(fromWeakForm("Hamilton", degreeU, degreeJ), shipped, 1e-12);
  expectNear(fromWeakForm("convolved", degreeU, degreeJ), shipped, 1e-12);
});
