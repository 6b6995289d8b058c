// Equal orders are made stable by a penalty on the part of the pressure that is not constant in each cell (Dohrmann and
// Bochev, 2004; for finite volume elements, Luo, 2015). Its weight has the unit of an inverse viscosity.
import type { Problem } from "../../equation/problem.js";
import { type Sampling, sample } from "../../equation/signs.js";
import { diffusionOf } from "../../equation/weak-form.js";
import { constant, divide, type Expression, isZero, multiply, ONE, subtract, TIME } from "../../expression/tree.js";
import { extentOf } from "../../geometry/extent.js";
import type { SparseMatrix } from "../../linalg/matrix.js";
import { toSparse } from "../../linalg/sparse/build.js";
import type { Setting } from "../discretize/setting.js";
import { type Space, VALUE } from "../space.js";
import type { Stations, Taps } from "../stations.js";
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

/** Writes the integrals of a cell's functions, and returns the cell's size. */
function integrateCell(
  { pointsPerCell, measure }: Stations,
  taps: Taps,
  cell: number,
  integrals: Float64Array,
): number {
  const { width, weights, starts, step } = taps;
  let size = 0;
  integrals.fill(0);
  for (let q = 0; q < pointsPerCell; q++) {
    const share = measure[cell * pointsPerCell + q];
    size += share;
    for (let i = 0; i < width; i++) integrals[i] += share * weights[starts[cell] + q * step + i];
  }
  return size;
}

/** matrix −= v vᵀ/size, where v has its entries at `dofs[first]` and after. */
function subtractOuter(matrix: SparseMatrix, dofs: Int32Array, first: number, v: Float64Array, size: number): void {
  const { rowStart, columnIndex, values } = matrix;
  for (let i = 0; i < v.length; i++) {
    for (let j = 0; j < v.length; j++) {
      let entry = rowStart[dofs[first + i]];
      while (columnIndex[entry] < dofs[first + j]) entry++;
      values[entry] -= (v[i] * v[j]) / size;
    }
  }
}

/** ∫ (p − p̄)(q − q̄), where the bar is the mean over each cell: the mass less that of the means. */
export function fluctuationMatrix(space: Space): SparseMatrix {
  const matrix = toSparse(space.product([{ entries: [{ test: VALUE, trial: VALUE, coefficient: ONE }] }]));
  for (const stations of space.stations?.({}, [VALUE], []) ?? []) {
    const taps = stations.trial(VALUE);
    const integrals = new Float64Array(taps.width);
    for (let cell = 0; cell < taps.starts.length; cell++) {
      const size = integrateCell(stations, taps, cell, integrals);
      subtractOuter(matrix, taps.dofs, cell * taps.width, integrals, size);
    }
  }
  return matrix;
}
