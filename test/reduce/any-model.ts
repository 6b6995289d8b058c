import fc from "fast-check";
import type { ReduceOptions } from "../../src/study/reduce.js";
import { type Definition, DOMAINS, SCHEMES } from "./problems.js";

const line = { interval: [0, 1], cells: 12 };
const [square, triangles] = [DOMAINS[1], DOMAINS[2]].map((domain) => ({ ...domain, cells: 4 }));
const scalar = (domain: Definition, space: Definition): Definition => ({ domain, space });

export const SPACES: Definition[] = [
  scalar(line, { degree: 3 }),
  scalar(square, { degree: 1 }),
  scalar(triangles, { degree: 2 }),
  scalar({ ...DOMAINS[3], cells: 2 }, { degree: 1 }),
  scalar(line, { method: "fve" }),
  scalar(triangles, { method: "fve" }),
  scalar(triangles, { method: "fve", degree: 2 }),
  scalar(line, { method: "fd" }),
  scalar(square, { method: "fd" }),
  scalar({ interval: [0, 1] }, { method: "chebyshev", degree: 12 }),
  scalar({ rectangle: DOMAINS[1].rectangle }, { method: "chebyshev", degree: 5 }),
  scalar(line, { method: "iga", degree: 3 }),
  scalar(square, { method: "iga", degree: 2 }),
  scalar(triangles, { method: "raviart-thomas", degree: 0 }),
];

export const WAVE_SCHEMES: Definition[] = [
  { scheme: "newmark" },
  { scheme: "newmark", beta: 0.3025, gamma: 0.6 },
  { scheme: "generalized-alpha" },
  { scheme: "generalized-alpha", radius: 0.2 },
  { scheme: "three-level" },
  { scheme: "three-level", load: "center" },
];

/** An equation's highest terms in time, for an unknown. */
type Rates = (unknown: string) => string;

const held = { left: "u = 0" };
const outputs = { average: "mean(u)", size: "l2(u)" };

/** Models that any space of the list takes. */
export const SCALARS: Record<string, (rates: Rates) => Definition> = {
  "a load": (R) => ({ equation: `${R("u")} = k*lap(u) + (1 + x)*sin(w*t)`, boundary: held }),
  "initial data": (R) => ({ equation: `w*(${R("u")}) = k*lap(u)`, initial: { u: "x*(2 - x)*w" }, boundary: held }),
  "a moving side": (R) => ({ equation: `${R("u")} = k*lap(u) - w*u`, boundary: { left: "u = sin(w*t)" } }),
  "a moving source": (R) => ({ equation: `${R("u")} = k*lap(u) + w*exp(-9*(x - t)^2)`, boundary: held }),
  advection: (R) => ({ equation: `${R("u")} + (w - 2)*dx(u) = k*lap(u) + x`, boundary: { rest: "u = 0" } }),
  "a Robin side": (R) => ({ equation: `${R("u")} = k*lap(u)`, boundary: { right: "flux(u) = w*(t - u)" } }),
};

const pair = { unknowns: ["u", "v"], domain: line, boundary: { left: ["u = 0", "v = 0"] } };
const solid = { unknowns: { u: "vector" }, boundary: { left: "u = [0, 0]" }, outputs: { tip: "u.y(1, 0.5)" } };
const plate = { domain: { interval: [0, 1], cells: 10 }, boundary: { rest: "clamped" }, outputs: { middle: "u(0.5)" } };
const chain = (entry: (offset: number) => number): number[][] =>
  Array.from({ length: 10 }, (_, i) => Array.from({ length: 10 }, (_, j) => entry(j - i)));
const matrices = {
  M: chain((d) => [4, 1][Math.abs(d)] ?? 0),
  K: chain((d) => [40, -20][Math.abs(d)] ?? 0),
  G: chain((d) => (Math.abs(d) === 1 ? d : 0)),
  f: [1, 0, 0, 2, 0, 0, 0, 0, 0, -1],
};
const arrays = { matrices, outputs: { end: "u[9]" } };

/** Models that bring their own space. */
export const OTHERS: Record<string, (rates: Rates) => Definition> = {
  "a symmetric system": (R) => ({
    ...pair,
    equation: [`${R("u")} = k*lap(u) + w*(v - u) + x`, `${R("v")} = lap(v) + w*(u - v)`],
  }),
  "a system that is coupled one way": (R) => ({
    ...pair,
    equation: [`${R("u")} = k*lap(u) + x*sin(w*t)`, `${R("v")} = lap(v) + u`],
  }),
  "a system with a steady equation": (R) => ({
    ...pair,
    equation: [`${R("u")} = k*lap(u) + v + x*sin(w*t)`, "0 = lap(v) - 4*v + u"],
  }),
  "a solid": (R) => ({ ...solid, domain: square, equation: `${R("u")} = div(stress(u, w, k)) + [0, sin(3*t)]` }),
  "a mixed solid": (R) => ({
    ...solid,
    domain: { ...triangles, cells: 3 },
    space: { method: "mini" },
    equation: `${R("u")} = div(stress(u, 1e3*w, k)) + [0, sin(3*t)]`,
  }),
  "a beam of splines": (R) => ({
    ...plate,
    space: { method: "iga", degree: 3 },
    equation: `${R("u")} + 0.01*k*bilap(u) = x*cos(w*t)`,
  }),
  "a beam by differential quadrature": (R) => ({
    ...plate,
    space: { method: "gd" },
    equation: `${R("u")} + 0.01*k*bilap(u) = x*cos(w*t)`,
  }),
  matrices: (R) => ({ ...arrays, equation: `M*(${R("u")}) + k*K*u = f*sin(w*t)` }),
  "unsymmetric matrices": (R) => ({ ...arrays, equation: `M*(${R("u")}) + k*K*u + w*G*u = f` }),
  "gyroscopic matrices": (R) => ({ ...arrays, equation: `M*(${R("u")}) + w*G*dt(u) + k*K*u = f*t` }),
};

export const RATES: Rates[] = [(u) => `dt(${u})`, (u) => `dtt(${u})`, (u) => `dtt(${u}) + 2*k*dt(${u})`];

export function modelOf(shape: Definition, scheme: Definition): Definition {
  return { parameters: { k: [0.3, 1], w: [1, 4] }, outputs, ...shape, time: { end: 1, steps: 12, ...scheme } };
}

const shapes = fc.oneof(
  fc
    .tuple(fc.constantFrom(...Object.values(SCALARS)), fc.constantFrom(...SPACES))
    .map(([shape, space]) => (rates: Rates) => ({ ...shape(rates), ...space })),
  fc.constantFrom(...Object.values(OTHERS)),
);

export const anyModel: fc.Arbitrary<Definition> = fc.tuple(shapes, fc.nat(2), fc.nat(11)).map(([shape, order, k]) => {
  const schemes = order === 0 ? SCHEMES : WAVE_SCHEMES;
  return modelOf(shape(RATES[order]), schemes[k % schemes.length]);
});

export const anyOptions: fc.Arbitrary<ReduceOptions> = fc
  .tuple(
    fc.constantFrom(0.3, 1e-3, 1e-6, 1e-10),
    fc.constantFrom<ReduceOptions>(
      {},
      {},
      { method: "pod" },
      { product: "euclidean", rank: 2, center: true },
      { product: "l2", window: [0, 0.4], stride: 2 },
    ),
  )
  .map(([tolerance, options]) => ({ tolerance, samples: 2, ...options }));
