import type { Problem } from "../../equation/problem.js";
import { isSpatial, NORMALS } from "../../equation/symbols.js";
import type { Bindings } from "../../expression/compile.js";
import { call, dependsOn, type Expression, multiply, symbol, TIME } from "../../expression/tree.js";
import { hasMemory } from "../../model/time-operator.js";
import { InputError } from "../../support/errors.js";
import { fieldParts } from "../discretize/forms.js";
import type { Setting } from "../discretize/setting.js";
import type { Support } from "../space.js";
import { type Flow, holds, valuesOf } from "./recognize.js";

const SCHEMES = ["bdf2", "crank-nicolson", "backward-euler", "theta"];

/** Data that jump are integrated roughly on a coarse mesh, so a smaller imbalance than this share may be ours. */
const LARGEST_IMBALANCE = 0.1;

function checkSpace({ space, placeOf }: Problem): void {
  const { method, options } = space;
  const isLagrange = method === "fe" || method === "fve";
  if (isLagrange && options.degree === 1) return;
  const name = isLagrange ? `${method} of degree ${options.degree}` : method;
  throw new InputError(`the method ${name} is unstable for a flow, where velocity and pressure would share its space`, {
    place: placeOf("space"),
    hint: "Take fve (on triangles) or fe, with degree 1. Those are stabilised.",
  });
}

function checkScheme(problem: Problem, { pressure }: Flow): void {
  const { time, equations, atoms, placeOf } = problem;
  const all = equations.flatMap(({ slots }) => slots);
  if (holds(problem, all, (atom) => atom.time.order > 1 || hasMemory(atom.time))) {
    throw new InputError("a flow cannot take dtt, a memory or a delay", {
      place: placeOf("equation"),
      hint: "For an incompressible solid, take the method mini.",
    });
  }
  if (time?.tolerance && ["crank-nicolson", "theta"].includes(time.scheme ?? "")) {
    throw new InputError(`the scheme ${time.scheme} cannot pick the steps of a flow, since its pressure lags`, {
      place: placeOf("time", "scheme"),
      hint: "Take bdf2, or give a step.",
    });
  }
  if (time?.scheme === undefined) return;
  const place = placeOf("time", "scheme");
  if (!SCHEMES.includes(time.scheme) || Number(time.options.theta) < 0.5) {
    throw new InputError(`the scheme ${time.scheme} cannot keep a flow incompressible`, {
      place,
      hint: `Take one of: ${SCHEMES.join(", ")} (from 0.5 up).`,
    });
  }
  const { known, nonlinear } = fieldParts(equations[pressure].slots[0], atoms);
  if (["crank-nicolson", "theta"].includes(time.scheme) && (known.symbols.has(TIME) || atoms.occurIn(nonlinear))) {
    throw new InputError(`the scheme ${time.scheme} cannot take a divergence that is nonlinear or given in time`, {
      place,
      hint: "Take bdf2 or backward-euler.",
    });
  }
}

/** Refuses a flow that its space or its scheme would get wrong. */
export function checkFlow(problem: Problem, flow: Flow): void {
  const { atoms, outputs, placeOf } = problem;
  const name = atoms.fields[flow.pressure];
  checkSpace(problem);
  checkScheme(problem, flow);
  if (problem.accelerate)
    throw new InputError("a flow cannot be accelerated", {
      place: placeOf("accelerate"),
      hint: "Leave accelerate out.",
    });
  if ((problem.space.initial ?? "interpolate") !== "interpolate") {
    throw new InputError("the initial values of a flow cannot be projected", {
      place: placeOf("space", "initial"),
      hint: "Leave this out. The first step takes away their divergence.",
    });
  }
  if (holds(problem, [...flow.gradient, ...flow.divergence], () => true)) {
    throw new InputError(`the factors of grad(${name}) and of the divergence cannot depend on the unknowns`, {
      place: placeOf("equation"),
      hint: "Multiply the equation through, so that a density stands with the other terms.",
    });
  }
  const isFlux = (entry: Expression): boolean =>
    atoms.occurIn(entry, (atom) => atom.kind === "flux" && atom.field === flow.pressure);
  const output = outputs.find(({ entries }) => entries.some(isFlux));
  if (output) {
    throw new InputError(`the pressure ${name} has no flux`, {
      place: placeOf("outputs", output.name),
      hint: "The volume that crosses a side is integral(dot(u, normal), side), and the force on it flux(u, side).",
    });
  }
}

/** Refuses an enclosed flow into which more is pumped than is let out, at the start, halfway or at the end. */
export function checkBalance({ problem, space }: Setting, flow: Flow, parameters: Bindings): void {
  const { fields, known, nonlinear } = fieldParts(problem.equations[flow.pressure].slots[0], problem.atoms);
  const isPlain = fields.length === flow.velocity.length && !problem.atoms.occurIn(nonlinear);
  if (!isPlain || flow.divergence.some((factor) => dependsOn(factor, isSpatial))) return;
  const parts: { outflow: Expression; size: Expression; support: Support }[] = flow.velocity.flatMap((field, axis) =>
    valuesOf(problem, field).map(({ expression, facets }) => {
      const size = multiply(flow.divergence[axis], expression);
      return { outflow: multiply(size, symbol(NORMALS[axis])), size, support: { facets } };
    }),
  );
  parts.push({ outflow: known, size: known, support: {} });
  const times = problem.time?.times ?? [0];
  const end = times[times.length - 1];
  for (const time of new Set([0, end / 2, end])) {
    let [net, gross, scale] = [0, 0, 0];
    for (const { outflow, size, support } of parts) {
      const integrands = [outflow, call("abs", outflow), call("abs", size)];
      const sums = space.integrate(integrands, [], { ...parameters, [TIME]: time }, support);
      [net, gross, scale] = [net + sums[0], gross + sums[1], scale + sums[2]];
    }
    if (Math.abs(net) <= LARGEST_IMBALANCE * gross + 1e-3 * scale) continue;
    const when = problem.time ? ` at t = ${time}` : "";
    throw new InputError(`what flows in and what flows out differ by ${Math.abs(net).toPrecision(3)}${when}`, {
      place: problem.placeOf("boundary"),
      hint: "Balance the velocities on the sides, or leave a side without a condition, which makes it an outlet.",
    });
  }
}
