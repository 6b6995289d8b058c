import { type Bindings, tabulate } from "../expression/compile.js";
import { AXES, add, dependsOn, type Expression, isZero, TIME } from "../expression/tree.js";
import { cellCentres } from "../geometry/centres.js";
import type { Mesh } from "../geometry/mesh.js";
import { exactOrder } from "../model/memory.js";
import { InputError } from "../support/errors.js";
import type { Atoms } from "./atoms.js";
import { isSpatial, regionOf } from "./symbols.js";
import { diffusionOf, inertiaOf, kernelCoefficients, negated, rigidityOf, type WeakEquation } from "./weak-form.js";

/** The coordinates of points that are stored one after another, as inputs of an expression. */
export function coordinateInputs(points: Float64Array, dimension: number): Record<string, Float64Array> {
  const inputs: Record<string, Float64Array> = {};
  for (let axis = 0; axis < dimension; axis++) {
    const values = new Float64Array(points.length / dimension);
    for (let i = 0; i < values.length; i++) values[i] = points[i * dimension + axis];
    inputs[AXES[axis]] = values;
  }
  return inputs;
}

export interface Sampling {
  readonly mesh?: Mesh;
  readonly atoms: Atoms;
  /** The parameters and a time. */
  readonly bindings: Bindings;
}

/** The parameters, and a time at which coefficients are typical of a run: unlike t = 0, it comes after any switch-on. */
export function samplingBindings(parameters: Bindings, times: Float64Array = Float64Array.of(0)): Bindings {
  return { ...parameters, [TIME]: times[times.length >> 1] };
}

/** A coefficient at the centre of each cell, or just once if it is the same in all. Unknowns in it count as 1. */
export function sample(coefficient: Expression, { mesh, atoms, bindings }: Sampling): Float64Array {
  const inputs: Record<string, number | Float64Array> = { ...bindings };
  for (const name of coefficient.symbols) if (atoms.has(name)) inputs[name] = 1;
  if (!mesh || !dependsOn(coefficient, isSpatial)) return tabulate(coefficient, inputs, 1);
  Object.assign(inputs, coordinateInputs(cellCentres(mesh), mesh.dimension));
  for (const name of coefficient.symbols) {
    const cells = mesh.regions.get(regionOf(name) ?? "");
    if (!cells) continue;
    const indicator = new Float64Array(mesh.cellCount);
    for (const cell of cells) indicator[cell] = 1;
    inputs[name] = indicator;
  }
  return tabulate(coefficient, inputs, mesh.cellCount);
}

/** The coefficients of a field's time derivatives, whole or fractional, from the highest down. */
function inertiasOf(equation: WeakEquation, field: number, { atoms, bindings }: Sampling): Expression[] {
  const whole = [2, 1].map((order) => ({ order, inertia: inertiaOf(equation, atoms, field, order) }));
  const fractional = kernelCoefficients(equation, atoms, field).map(({ time, inertia }) => ({
    order: exactOrder(time, bindings),
    inertia,
  }));
  return [...whole, ...fractional]
    .filter(({ order, inertia }) => order > 0 && !isZero(inertia))
    .sort((a, b) => b.order - a.order)
    .map(({ inertia }) => inertia);
}

/**
 * The equation with the sign that makes its leading coefficient positive, whichever side each term was written on.
 * That fixes the sign of the flux, and makes a diffusion's matrices positive definite.
 */
export function oriented(equation: WeakEquation, field: number, sampling: Sampling): WeakEquation {
  const { atoms } = sampling;
  const convolved = kernelCoefficients(equation, atoms, field);
  const leading = [
    ...inertiasOf(equation, field, sampling),
    rigidityOf(equation, atoms, field),
    ...[0, 1].map((order) => diffusionOf(equation, atoms, field, order)),
    ...convolved.flatMap(({ rigidity, diffusion }) => [rigidity, diffusion]),
    inertiaOf(equation, atoms, field, 0),
    ...convolved.map(({ inertia }) => inertia),
  ];
  for (const coefficient of leading.filter((candidate) => !isZero(candidate))) {
    const balance = sample(coefficient, sampling).reduce((sum, value) => sum + (Math.sign(value) || 0), 0);
    if (balance !== 0) return balance > 0 ? equation : negated(equation);
  }
  return equation;
}

/** Refuses a diffusion that runs backward in time, whose discrete solutions are finite but mean nothing. */
export function checkForwardDiffusion(equation: WeakEquation, field: number, sampling: Sampling): void {
  const { atoms } = sampling;
  const [inertia] = inertiasOf(equation, field, sampling);
  // At first a Maxwell branch is as stiff as its spring.
  const springs = kernelCoefficients(equation, atoms, field).filter(
    ({ time }) => time.order === 0 && time.kernel?.kind === "maxwell",
  );
  const diffusion = add(diffusionOf(equation, atoms, field, 0), ...springs.map((spring) => spring.diffusion));
  // Bending keeps a beam under compression well-posed.
  if (!isZero(add(rigidityOf(equation, atoms, field), ...springs.map(({ rigidity }) => rigidity)))) return;
  if (!inertia || isZero(diffusion) || atoms.occurIn(diffusion) || atoms.occurIn(inertia)) return;
  const [capacities, conductivities] = [sample(inertia, sampling), sample(diffusion, sampling)];
  for (let cell = 0; cell < Math.max(capacities.length, conductivities.length); cell++) {
    if (capacities[cell % capacities.length] * conductivities[cell % conductivities.length] < 0) {
      throw new InputError(`the diffusion of ${atoms.fields[field]} is negative, so the problem is ill-posed`, {
        hint: "Check the signs: with c and k positive, the equation reads c*dt(u) = div(k*grad(u)).",
      });
    }
  }
}
