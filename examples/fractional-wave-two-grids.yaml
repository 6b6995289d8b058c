# The example of He et al. (2025). Newton's method runs on the coarse grid, and the fine one takes a linear step.
title: A nonlinear fractional wave on two grids
equation: dtt(u) + caputo(u, 1.5) - div((1 + u)*grad(u)) = u^2 + g
domain: { rectangle: [[0, 1], [0, 1]], cells: 64 }
define:
  S: sin(2*pi*x)*sin(2*pi*y)
  ue: exp(-t)*S
  g: dtt(ue) + sqrt(t)*mittag_leffler(1, 1.5, -t)*S - div((1 + ue)*grad(ue)) - ue^2
boundary: { rest: u = 0 }
initial: { u: S, dt(u): -S }
exact: { u: ue }
space: { initial: ritz }
nonlinear: { method: two-grid, coarse: 8 }
time: { end: 0.5, step: 0.01, scheme: three-level }
