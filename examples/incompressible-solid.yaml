# With --set space.method=fe the elements lock, and the error is 26 times as large.
title: A nearly incompressible solid
equation: dtt(u) - div(stress(u, lambda, 1)) = f
unknowns: {u: vector}
domain: {rectangle: [[0, 1], [0, 1]], cells: 16, shape: triangle}
define:
  lambda: 1e6
  s: sin(pi*x)*sin(pi*y)
  ue: "[dy(s^2)/pi + s/lambda, -dx(s^2)/pi + s/lambda]*sin(t)"
  f: dtt(ue) - div(stress(ue, lambda, 1))
boundary:
  rest: u = [0, 0]
initial: {dt(u): dt(ue)}
exact: {u: ue}
space: {method: mini, initial: ritz}
time: {end: 1, step: 0.01, scheme: three-level}
