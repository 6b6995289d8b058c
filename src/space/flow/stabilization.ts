// Equal orders are made stable by a penalty on the part of the pressure that is not constant in each cell (Dohrmann and
// Bochev, 2004; for finite volume elements, Luo, 2015). Its weight has the unit of an inverse viscosity.
import type { Problem } from "../../equation/problem.js";
import { type Sampling, sample } from "../../equation/signs.js";
import { diffusionOf } from "../../equation/weak-form.js";
import { constant, divide, type Expression, isZero, multiply, subtract, TIME } from "../../expression/tree.js";
import { extentOf } from "../../geometry/extent.js";
import type { SparseMatrix } from "../../linalg/matrix.js";
import { fromTriplets } from "../../linalg/sparse/matrix.js";
import type { Setting } from "../discretize/setting.js";
import { type Space, VALUE } from "../space.js";
import { type Flow, slopeBy, valuesOf } from "./recognize.js";

const meanOf = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The least and the greatest value that a field is given, on the sides or at the start. */
function rangeOf({ problem, space }: Setting, field: number, { bindings }: Sampling): [number, number] {
  const given = valuesOf(problem, field).map(({ expression, facets }) =>
    space.interpolate(expression, bindings, facets),
  );
  // A steady problem's initial values are a guess, on which its solution must not depend.
  if (problem.time) given.push(space.interpolate(problem.initial[0][field], { ...bindings, [TIME]: 0 }));
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const values of given) {
    for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return low <= high ? [low, high] : [0, 0];
}

/** The factor of the convection, whether that is written as a source or within the flux. */
function densityOf(problem: Problem, { velocity: [u, v] }: Flow): Expression {
  const { slots } = problem.equations[u];
  const inFlux = slopeBy(problem, slopeBy(problem, slots[2], u), v);
  return subtract(slopeBy(problem, slopeBy(problem, slots[0], u, 2), v), inFlux);
}

/** Speed × width, with the greatest speed that is given or that buoyancy can reach. It is 1 if the data show none. */
function stirringOf(setting: Setting, flow: Flow, density: number, sampling: Sampling): number {
  const { problem, space } = setting;
  const width = Math.min(...extentOf(space.mesh).map(([low, high]) => high - low));
  const speeds = problem.equations.flatMap((_, field) => {
    if (flow.velocity.includes(field)) return rangeOf(setting, field, sampling).map(Math.abs);
    if (field === flow.pressure) return [];
    const [low, high] = rangeOf(setting, field, sampling);
    const lifts = flow.velocity.map((row) => slopeBy(problem, problem.equations[row].slots[0], field));
    const lift = Math.hypot(...lifts.map((factor) => meanOf(sample(factor, sampling).map(Math.abs))));
    return [Math.sqrt((lift * (high - low) * width) / density) || 0];
  });
  return width * Math.max(...speeds) || 1;
}

/** The penalty's weight in the equation of continuity as that is written, with its sign. */
export function stabilizationWeight(setting: Setting, flow: Flow, sampling: Sampling): number {
  const { problem } = setting;
  const typical = (expression: Expression): number => meanOf(sample(expression, sampling));
  const [u] = flow.velocity;
  const factors = typical(multiply(flow.gradient[0], flow.divergence[0]));
  const { stabilization } = problem.space.options;
  if (stabilization !== undefined) return factors * Number(stabilization);
  const diffusion = diffusionOf(problem.equations[u], problem.atoms, u, 0);
  const viscosity = Math.abs(typical(divide(diffusion, constant(flow.velocity.length))));
  const convection = densityOf(problem, flow);
  const density = isZero(convection) ? 0 : Math.abs(typical(convection));
  return factors / Math.max(viscosity, density && density * stirringOf(setting, flow, density, sampling));
}

/** ∫ (p − p̄)(q − q̄), where the bar is the mean over each cell. */
export function fluctuationMatrix(space: Space): SparseMatrix {
  const groups = (space.stations?.({}, [VALUE], []) ?? []).map((group) => ({ ...group, ...group.trial(VALUE) }));
  const count = groups.reduce((sum, { dofs, width }) => sum + dofs.length * width, 0);
  const [rows, columns, values] = [new Int32Array(count), new Int32Array(count), new Float64Array(count)];
  let filled = 0;
  for (const { pointsPerCell, measure, width, dofs, weights, starts, step } of groups) {
    const [means, local] = [new Float64Array(width), new Float64Array(width * width)];
    for (let cell = 0; cell < starts.length; cell++) {
      let size = 0;
      means.fill(0);
      local.fill(0);
      for (let q = 0, at = starts[cell]; q < pointsPerCell; q++, at += step) {
        const share = measure[cell * pointsPerCell + q];
        size += share;
        for (let i = 0; i < width; i++) {
          const part = share * weights[at + i];
          means[i] += part;
          for (let j = 0; j < width; j++) local[i * width + j] += part * weights[at + j];
        }
      }
      for (let i = 0; i < width; i++) {
        for (let j = 0; j < width; j++) {
          rows[filled] = dofs[cell * width + i];
          columns[filled] = dofs[cell * width + j];
          values[filled++] = local[i * width + j] - (means[i] * means[j]) / size;
        }
      }
    }
  }
  return fromTriplets(space.size, space.size, rows, columns, values);
}
