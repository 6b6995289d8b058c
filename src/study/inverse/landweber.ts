import { dot } from "../../linalg/vector.js";
import { InputError } from "../../support/errors.js";
import { addScaled, chirp } from "../../time/system.js";
import { type Iterate, ROUNDING, reasonToStop, type Stopping } from "./iteration.js";
import { Lanczos, type RitzSpectrum } from "./lanczos.js";
import type { Operator } from "./operator.js";

/** A basis is large enough once its last vectors have moved the iterate by less than this, relatively. */
const TOLERANCE = 1e-9;
const MOST_VECTORS = 1000;
const MOST_BASIS_ENTRIES = 2 ** 27;

/** A Krylov space in which K K* is a known function of the Ritz values. */
function krylovSpace({ spectral, apply, adjoint, product }: Operator, start: Float64Array) {
  return {
    lanczos: new Lanczos(spectral?.step ?? ((y) => apply(adjoint(y))), product, start),
    squaresOf: ({ values }: RitzSpectrum): Float64Array =>
      values.map((value) => (spectral ? spectral.gain(value) ** 2 : Math.max(0, value))),
  };
}

/** An estimate of ‖K‖², from below. */
async function squaredNorm(operator: Operator, { pace }: Stopping): Promise<number> {
  const start = chirp(operator.product.gram.rows).map((entry) => 1 + entry);
  const { lanczos, squaresOf } = krylovSpace(operator, start);
  const total = operator.spectral ? 60 : 10;
  while (lanczos.size < total && !lanczos.isExhausted) {
    await pace({ stage: "choosing the relaxation", done: lanczos.size, total });
    lanczos.grow();
  }
  return Math.max(...squaresOf(lanczos.spectrum()));
}

function divergence(relaxation: number, square: number): InputError {
  return new InputError(`Landweber's iteration does not converge with the relaxation ${relaxation}`, {
    place: { key: "inverse.relaxation" },
    hint: `Take one between 0 and ${Number((2 / square).toPrecision(3))}, or leave it out.`,
  });
}

async function literally(operator: Operator, data: Float64Array, relaxation: number, stopping: Stopping) {
  const { apply, adjoint, product } = operator;
  const [solution, residual] = [new Float64Array(data.length), data.slice()];
  const residuals = [product.norm(residual)];
  for (let count = 0; ; count++) {
    const stopped = reasonToStop(stopping, count, residuals[count], residuals[0]);
    if (stopped) return { solution, residuals: Float64Array.from(residuals), stopped };
    await stopping.pace({ stage: "iterating", done: count, total: stopping.most });
    const gradient = adjoint(residual);
    addScaled(solution, relaxation, gradient);
    addScaled(residual, -relaxation, apply(gradient));
    residuals.push(product.norm(residual));
    if (residuals[count + 1] > residuals[count] * (1 + 1e-8) + ROUNDING * residuals[0])
      throw divergence(relaxation, await squaredNorm(operator, stopping));
  }
}

/** 1 − (1 − x)^count, without the cancellation at small x. */
const filter = (x: number, count: number): number =>
  x < 0.5 ? -Math.expm1(count * Math.log1p(-x)) : 1 - (1 - x) ** count;

/** The first iterate at which to stop. The residuals fall, so bisection finds it. */
function stoppingCount(residualAt: (count: number) => number, stopping: Stopping): number {
  const first = residualAt(0);
  let [low, high] = [0, stopping.most];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (reasonToStop(stopping, middle, residualAt(middle), first)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * Iterate m is K* g(K K*) data with g(s) = (1 − (1 − α s)^m) / s, and its residual is (1 − α K K*)^m data. Both are
 * taken on the Ritz values of a Krylov space of the data. Gives nothing if that would have to grow too large.
 */
async function byLanczos(operator: Operator, data: Float64Array, relaxation: number, stopping: Stopping) {
  const { spectral, adjoint } = operator;
  const { lanczos, squaresOf } = krylovSpace(operator, data);
  const largest = Math.min(MOST_VECTORS, MOST_BASIS_ENTRIES / data.length);
  let former: Float64Array = new Float64Array(0);
  while (lanczos.size < largest) {
    const goal = lanczos.size + Math.max(spectral ? 5 : 2, lanczos.size >> 3);
    while (lanczos.size < goal && !lanczos.isExhausted) {
      await stopping.pace({ stage: "building a Lanczos basis", done: lanczos.size });
      lanczos.grow();
    }
    const spectrum = lanczos.spectrum();
    const squares = squaresOf(spectrum);
    if (relaxation * Math.max(...squares) > 2 - 1e-9) throw divergence(relaxation, Math.max(...squares));
    const residualAt = (count: number): number =>
      Math.sqrt(squares.reduce((sum, s, k) => sum + (spectrum.shares[k] * (1 - relaxation * s) ** count) ** 2, 0));
    const count = stoppingCount(residualAt, stopping);
    const coordinates = spectrum.coordinates(
      squares.map((s, k) => {
        const weight = s > 0 ? filter(relaxation * s, count) / s : relaxation * count;
        return spectral ? weight * spectral.gain(spectrum.values[k]) : weight;
      }),
    );
    const change = coordinates.map((entry, k) => entry - (former[k] ?? 0));
    former = coordinates;
    if (!lanczos.isExhausted && !(dot(change, change) < TOLERANCE ** 2 * dot(coordinates, coordinates))) continue;
    const residuals = new Float64Array(count + 1);
    const [parts, decay] = [spectrum.shares.slice(), squares.map((s) => 1 - relaxation * s)];
    for (let m = 0; m <= count; m++) {
      residuals[m] = Math.sqrt(dot(parts, parts));
      for (let k = 0; k < parts.length; k++) parts[k] *= decay[k];
    }
    const sum = lanczos.expand(coordinates);
    const stopped = reasonToStop(stopping, count, residualAt(count), residualAt(0)) ?? "iterations";
    return { solution: spectral ? sum : adjoint(sum), residuals, stopped };
  }
  return undefined;
}

/** x ← x + α K* (data − K x), from zero (Landweber, 1951). By default α is about 1 / ‖K‖². */
export async function landweber(
  operator: Operator,
  data: Float64Array,
  stopping: Stopping,
  options: Pick<Iterate, "relaxation" | "route">,
): Promise<Iterate> {
  if (options.relaxation === 0) throw divergence(0, await squaredNorm(operator, stopping));
  const relaxation = options.relaxation ?? Number((1 / ((await squaredNorm(operator, stopping)) || 1)).toPrecision(2));
  const first = operator.product.norm(data);
  const isWorthwhile = options.route !== "literal" && !reasonToStop(stopping, 0, first, first);
  const found = isWorthwhile ? await byLanczos(operator, data, relaxation, stopping) : undefined;
  if (found) return { ...found, relaxation, route: "lanczos" };
  return { ...(await literally(operator, data, relaxation, stopping)), relaxation, route: "literal" };
}
