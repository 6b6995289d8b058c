const rod = { interval: [0, 1], cells: 24 };
const held = { rest: "u = 0" };
const pulses = { points: [0.3, 0.6, 1], scheme: "fourier", tolerance: 1e-5 };
const decay = { end: 1, steps: 10, scheme: "contour" };
const outputs = { middle: "u(0.5)", size: "l2(u)", peak: "max(u)" };
const square = {
  rectangle: [
    [0, 1],
    [0, 1],
  ],
  cells: 8,
};

/** Problems whose transformed operator is coercive at every node. */
export const COERCIVE: Record<string, Record<string, unknown>> = {
  "nonlocal diffusion": {
    equation: "dt(u) = nonlocal(u, s, 1/8) + x*exp(-t^2)",
    domain: rod,
    parameters: { s: [0.3, 0.6] },
    boundary: held,
    time: pulses,
    outputs,
  },
  "a pulse that moves in time, on a wall, with a flux": {
    equation: "dt(u) = div((1 + k*x)*grad(u)) + exp(-4*(t - c)^2)",
    domain: rod,
    parameters: { k: [0, 5], c: [0, 1] },
    boundary: { left: "u = k*t*exp(-t^2)", right: "u = 0" },
    time: pulses,
    outputs: { ...outputs, loss: "flux(u, left)", rate: "mean(dt(u))" },
  },
  "advection and a source that does not split": {
    equation: "dt(u) + a*dx(u) = 0.2*lap(u) + a*exp(-4*(x - t)^2 - 4*t^2)",
    domain: rod,
    parameters: { a: [0.5, 2] },
    boundary: held,
    time: pulses,
    outputs,
  },
  "damped waves": {
    equation: "dtt(u) + c*dt(u) = k*lap(u) + x*exp(-4*t^2)",
    domain: rod,
    parameters: { c: [1, 3], k: [0.5, 1] },
    boundary: held,
    time: pulses,
    outputs,
  },
  "advection under a contour": {
    equation: "dt(u) + a*dx(u) = 0.3*lap(u)",
    domain: rod,
    parameters: { a: [1, 3] },
    initial: { u: "sin(pi*x)" },
    boundary: held,
    time: decay,
    outputs,
  },
  "a delay": {
    equation: "dt(u) = lap(u) - 2*delay(u, d) + exp(-t^2)",
    domain: rod,
    parameters: { d: [0.1, 0.5] },
    boundary: held,
    time: pulses,
    outputs,
  },
  "initial data and a wall that warms up": {
    equation: "dt(u) = div((1 + k*(x < 0.5))*grad(u))",
    domain: square,
    parameters: { k: [0, 4], a: [-1, 1] },
    initial: { u: "a*sin(pi*x) + x*y" },
    boundary: { left: "u = a*t + y" },
    time: decay,
    outputs: { corner: "u(1, 1)", size: "l2(u)" },
  },
  "a source whose frequency is a parameter": {
    equation: "dt(u) = lap(u) + x*sin(w*t)",
    domain: rod,
    parameters: { w: [0.2, 20] },
    boundary: held,
    time: { points: [0.001, 0.01, 0.5, 1], scheme: "contour" },
    outputs,
  },
  "a fractional order on both sides of 1": {
    equation: "caputo(u, alpha) = k*lap(u) + 1",
    domain: rod,
    parameters: { alpha: [0.4, 1.3], k: [0.1, 1] },
    initial: { u: "x*(1 - x)", "dt(u)": "sin(pi*x)" },
    boundary: held,
    time: decay,
    outputs,
  },
  "a Sobolev equation on a grid, with given nodes": {
    equation: "dt(u) = k*lap(u) + 0.1*lap(dt(u)) + x*exp(-t^2)",
    domain: rod,
    space: { method: "fd" },
    parameters: { k: [0.1, 1] },
    boundary: held,
    time: { ...pulses, cutoff: 8, nodes: 12 },
    outputs,
  },
};

/** Problems for which only an estimate can be given. */
export const INDEFINITE: Record<string, Record<string, unknown>> = {
  "waves that are damped on one half": {
    equation: "dtt(u) + c*(x < 0.5)*dt(u) = lap(u) + x*exp(-4*t^2)",
    domain: rod,
    parameters: { c: [2, 4] },
    boundary: held,
    time: { ...pulses, cutoff: 14, nodes: 40 },
    outputs,
  },
};
