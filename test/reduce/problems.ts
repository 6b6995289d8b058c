import type { Problem } from "../../src/equation/problem.js";
import { defineProblem } from "../../src/io/problem-file/index.js";
import { Archive } from "../../src/reduce/model-file/archive.js";
import { readModel } from "../../src/reduce/model-file/read.js";
import { ModelReader } from "../../src/reduce/model-file/reader.js";
import type { FirstOrderData } from "../../src/reduce/online/data.js";
import { firstOrder, readFirstOrder } from "../../src/reduce/online/first-order.js";

export function firstOrderData(bytes: Uint8Array): FirstOrderData {
  const archive = new Archive(bytes);
  return readFirstOrder(new ModelReader(archive, readModel(archive, [firstOrder])));
}

export type Definition = Record<string, unknown>;

export const define = (definition: Definition): Problem => defineProblem(definition as never);

export const DOMAINS: Definition[] = [
  { interval: [0, 1], cells: 40 },
  {
    rectangle: [
      [0, 1],
      [0, 1],
    ],
    cells: 8,
  },
  {
    rectangle: [
      [0, 1],
      [0, 1],
    ],
    cells: 8,
    shape: "triangle",
  },
  {
    box: [
      [0, 1],
      [0, 1],
      [0, 1],
    ],
    cells: 4,
    shape: "tetrahedron",
  },
];

export const SCHEMES: Definition[] = [
  { scheme: "backward-euler" },
  { scheme: "crank-nicolson" },
  { scheme: "theta", theta: 0.7 },
  { scheme: "bdf2" },
];

const HALVES = { regions: { west: "x < 0.5" } };

/** Equations on a domain that spans 0 ≤ x ≤ 1, one for each thing that the bound must cover. */
export const CASES: Record<string, Definition> = {
  "conductivity by region": {
    ...HALVES,
    equation: "dt(u) = div(k*grad(u)) + 1 + x",
    parameters: { a: [0.1, 1], b: [0.05, 2] },
    define: { k: { west: "a", rest: "b" } },
    boundary: { rest: "u = 0" },
  },
  "initial data and a parametric mass": {
    ...HALVES,
    equation: "c*dt(u) = k*lap(u)",
    parameters: { a: [0.5, 5], k: [0.05, 0.5], w: [-1, 1] },
    define: { c: { west: "a", rest: 1 } },
    initial: { u: "exp(-30*(x - 0.4)^2) + w*step(x - 0.7)" },
    boundary: { left: "u = 0" },
  },
  "boundary values and loads that vary in time": {
    equation: "dt(u) = k*lap(u) + x*cos(w*t)",
    parameters: { k: [0.02, 1], w: [1, 12] },
    boundary: { left: "u = 2*sin(w*t) + 1", right: "u = t" },
  },
  "a Robin coefficient that reaches zero": {
    equation: "dt(u) = k*lap(u) + exp(-t)*(1 + x)",
    parameters: { k: [0.1, 2], h: [0, 20], ambient: [-1, 3] },
    boundary: { right: "flux(u) = h*(ambient - u)" },
  },
  "a Robin coefficient and a mass that vary in time": {
    equation: "(1 + a*t*x)*dt(u) = 0.3*lap(u)",
    parameters: { a: [0, 2], h: [1, 10] },
    initial: { u: "1 + x" },
    boundary: { right: "flux(u) = -h*(1 + sin(6*t))*u", left: "flux(u) = 1" },
  },
  "advection in both directions": {
    equation: "dt(u) + b*dx(u) = k*lap(u) + sin(3*x)",
    parameters: { b: [-1, 2], k: [0.2, 1] },
    boundary: { left: "u = 1 - exp(-5*t)" },
  },
  "reaction of either sign": {
    equation: "dt(u) = 0.2*lap(u) + r*(1 + x)*u + 1",
    parameters: { r: [-20, 2] },
    initial: { u: "x*(1 - x)" },
    boundary: { left: "u = 0" },
  },
  "pure Neumann conditions": {
    equation: "dt(u) = div((1 + a*x)*0.2*grad(u)) + q*cos(4*x)",
    parameters: { a: [0, 5], q: [0, 3] },
    initial: { u: "x^2" },
  },
  "an indefinite term": {
    equation: "dt(u) = div((1 + a*cos(2*pi*x))*0.3*grad(u)) + 1",
    parameters: { a: [-0.8, 0.8] },
    boundary: { left: "u = 0", right: "u = 0" },
  },
  "a Sobolev term, written with the other sign": {
    equation: "k*lap(u) + e*lap(dt(u)) + exp(-9*x^2) = dt(u)",
    parameters: { k: [0.05, 1], e: [0, 0.1] },
    boundary: { right: "u = sin(2*t)" },
  },
  "weights that reach zero in the mass": {
    ...HALVES,
    equation: "c*dt(u) = 0.3*lap(u) + sin(4*t) + x",
    parameters: { a: [0, 2] },
    define: { c: { west: "a", rest: 1 } },
    boundary: { left: "u = 0" },
  },
  "a moving source and boundary value": {
    equation: "dt(u) = k*lap(u) + 5*exp(-20*(x - t)^2)",
    parameters: { k: [0.05, 1] },
    boundary: { rest: "u = 0.1*sin(x*t)" },
    outputs: { average: "mean(u)", edge: "max(u, right)" },
  },
  "SI units": {
    ...HALVES,
    equation: "3.6e6*dt(u) = div(k*grad(u)) + q",
    parameters: { steel: [15, 400], q: [1e3, 1e6], h: [5, 5000] },
    define: { k: { west: "steel", rest: 1.5 } },
    initial: { u: 293 },
    boundary: { left: "flux(u) = h*(900 - u)" },
    time: { end: 2e4 },
  },
};

export const OUTPUTS = {
  average: "mean(u)",
  size: "l2(u)",
  peak: "max(u)",
  low: "min(u)",
  inflow: "flux(u, left)",
  mixed: "sin(mean(u, right))*t + max(u)^2/(1 + l2(u))",
};

export function caseOn(name: string, domain: Definition, time: Definition, degree = 1): Definition {
  const definition = CASES[name];
  return {
    domain,
    space: { degree },
    outputs: OUTPUTS,
    ...definition,
    time: { end: 1, steps: 24, ...time, ...(definition.time as Definition) },
  };
}
