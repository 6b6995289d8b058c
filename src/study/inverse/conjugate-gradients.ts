import { addScaled } from "../../time/system.js";
import { type Iterate, ROUNDING, reasonToStop, type Stopping } from "./iteration.js";
import type { Operator } from "./operator.js";

/** Conjugate gradients on K* K x = K* data, from zero (Hestenes and Stiefel, 1952). */
export async function conjugateGradients(
  { apply, adjoint, product }: Operator,
  data: Float64Array,
  stopping: Stopping,
): Promise<Iterate> {
  const [solution, residual] = [new Float64Array(data.length), data.slice()];
  const residuals = [product.norm(residual)];
  let direction: Float64Array = new Float64Array(data.length);
  let [former, gain] = [Number.POSITIVE_INFINITY, 0];
  for (let count = 0; ; count++) {
    const stopped = reasonToStop(stopping, count, residuals[count], residuals[0]);
    if (stopped) return { solution, residuals: Float64Array.from(residuals), stopped };
    await stopping.pace({ stage: "iterating", done: count, total: stopping.most });
    const gradient = adjoint(residual);
    const slope = product.norm(gradient);
    gain = Math.max(gain, slope / residuals[count]);
    addScaled(gradient, (slope / former) ** 2, direction);
    [direction, former] = [gradient, slope];
    const image = apply(direction);
    const length = product.norm(image);
    // What is left of the residual lies where no initial state reaches.
    if (length === 0 || slope <= ROUNDING * gain * residuals[count])
      return { solution, residuals: Float64Array.from(residuals), stopped: "converged" };
    const step = (slope / length) ** 2;
    addScaled(solution, step, direction);
    addScaled(residual, -step, image);
    residuals.push(product.norm(residual));
  }
}
