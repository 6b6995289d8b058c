# The scheme of Luo (2015) as it is printed: convection with half the divergence added, and interpolated sources.
# Under crank-nicolson the pressure belongs to the middle of the last step.
title: Boussinesq flow with a known solution
equation:
  - dt(u) - nu*lap(u) + dot(u, grad(u)) + div(u)*u/2 + grad(p) = [0, T] + f
  - div(u) = 0
  - dt(T) - kappa*lap(T) + dot(u, grad(T)) + div(u)*T/2 = g
unknowns: { u: vector, p: scalar, T: scalar }
domain: { rectangle: [[0, 1], [0, 1]], cells: n, shape: triangle }
define:
  n: 8
  nu: 0.1
  kappa: 0.1
  psi: sin(pi*x)^2*sin(pi*y)^2*sin(2*t)/pi
  ue: [dy(psi), -dx(psi)]
  pe: cos(pi*x)*cos(pi*y)*sin(2*t)
  Te: sin(pi*x)*sin(pi*y)*cos(2*t)
  f: dt(ue) - nu*lap(ue) + dot(ue, grad(ue)) + grad(pe) - [0, Te]
  g: dt(Te) - kappa*lap(Te) + dot(ue, grad(Te))
boundary: { rest: ["u = [0, 0]", T = 0] }
initial: { T: Te }
space: { method: fve, stabilization: 1, sources: interpolated }
time: { end: 1, steps: n, scheme: crank-nicolson }
exact: { u: ue, T: Te, p: cos(pi*x)*cos(pi*y)*sin(2*t - 1/n) }
