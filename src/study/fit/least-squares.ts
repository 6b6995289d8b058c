import { dot } from "../../linalg/vector.js";

/** The residuals at a point of the unit box. */
export type Residuals = (point: Float64Array) => Float64Array;

export interface Minimum {
  readonly point: Float64Array;
  /** The sum of the squared residuals. */
  readonly cost: number;
  readonly isConverged: boolean;
}

/** J · directions[k] = images[k]. The directions are orthonormal and the images orthogonal. */
export interface SingularSystem {
  readonly directions: Float64Array[];
  readonly images: Float64Array[];
}

const DIFFERENCE = 1e-5;
const MOST_STEPS = 200;
const MOST_SWEEPS = 60;

/** The singular value decomposition of a few columns, by one-sided rotations (Hestenes, 1958). */
export function singularSystem(columns: readonly Float64Array[]): SingularSystem {
  const images = columns.map((column) => column.slice());
  const directions = columns.map((_, k) => new Float64Array(columns.length).fill(1, k, k + 1));
  for (let sweep = 0, hasTurned = true; hasTurned && sweep < MOST_SWEEPS; sweep++) {
    hasTurned = false;
    for (let j = 1; j < images.length; j++) {
      for (let k = 0; k < j; k++) {
        const [a, b, c] = [dot(images[k], images[k]), dot(images[j], images[j]), dot(images[k], images[j])];
        if (Math.abs(c) <= 1e-14 * Math.sqrt(a * b)) continue;
        hasTurned = true;
        const angle = Math.atan((2 * c) / (a - b)) / 2;
        const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
        for (const { [k]: x, [j]: y } of [images, directions])
          for (let i = 0; i < x.length; i++) [x[i], y[i]] = [cosine * x[i] + sine * y[i], cosine * y[i] - sine * x[i]];
      }
    }
  }
  return { directions, images };
}

/** The columns of the Jacobian, by differences of second order that stay in the box. `here` are the point's residuals. */
export function slopesAt(residuals: Residuals, point: Float64Array, here: Float64Array): Float64Array[] {
  return Array.from(point, (x, axis) => {
    const at = (offset: number): Float64Array => residuals(point.with(axis, x + offset));
    const step = x > 0.5 ? -DIFFERENCE : DIFFERENCE;
    const isInside = x >= DIFFERENCE && x <= 1 - DIFFERENCE;
    const [near, other] = [at(step), at(isInside ? -step : 2 * step)];
    return near.map((value, i) => (isInside ? value - other[i] : 4 * value - 3 * here[i] - other[i]) / (2 * step));
  });
}

/** The method of Levenberg (1944) and Marquardt (1963) in the unit box. A coordinate that presses on a face stays there. */
export async function minimize(residuals: Residuals, start: Float64Array, pace: () => Promise<void>): Promise<Minimum> {
  let [point, here] = [start, residuals(start)];
  let [cost, damping] = [dot(here, here), 1e-3];
  for (let count = 0; count < MOST_STEPS; count++) {
    await pace();
    const slopes = slopesAt(residuals, point, here);
    const free = [...point.keys()].filter((axis) => point[axis] !== (dot(slopes[axis], here) > 0 ? 0 : 1));
    const { directions, images } = singularSystem(free.map((axis) => slopes[axis]));
    const largest = Math.max(0, ...images.map((image) => dot(image, image)));
    if (!(largest > 0)) return { point, cost, isConverged: true };
    for (; ; damping *= 8) {
      const trial = point.slice();
      for (const [k, image] of images.entries()) {
        const length = dot(image, here) / (dot(image, image) + damping * largest);
        for (const [j, axis] of free.entries()) trial[axis] -= length * directions[k][j];
      }
      const next = trial.map((x) => Math.min(1, Math.max(0, x)));
      if (!next.some((x, axis) => Math.abs(x - point[axis]) > 1e-13)) return { point, cost, isConverged: true };
      const there = residuals(next);
      const gain = cost - dot(there, there);
      if (!(gain > 0)) continue;
      [point, here, cost] = [next, there, dot(there, there)];
      if (gain <= 1e-10 * cost && damping < 1e-8) return { point, cost, isConverged: true };
      break;
    }
    damping = Math.max(1e-14, damping / 10);
  }
  return { point, cost, isConverged: false };
}
