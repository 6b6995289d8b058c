# The scheme of Luo and Teng (2017), on a manufactured solution.
title: A viscoelastic wave in flux form
equation: dtt(u) - eps*lap(dt(u)) - gamma*lap(u) = f
domain: {rectangle: [[0, 1], [0, 1]], cells: 16, shape: triangle}
define:
  eps: 1
  gamma: 1
  ue: (1 - cos(2*t))*sin(pi*x)*sin(pi*y)
  f: dtt(ue) - eps*lap(dt(ue)) - gamma*lap(ue)
boundary: {rest: u = ue}
initial: {u: ue, dt(u): dt(ue)}
exact: {u: ue}
space: {method: raviart-thomas, degree: 1, initial: ritz}
time: {end: 1, steps: 16, scheme: three-level, load: center}
outputs: {inflow: "flux(u, left)", gradient_error: l2(grad(u) - grad(ue))}
