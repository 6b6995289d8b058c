# The benchmark of de Vahl Davis (1983): Nusselt number 2.243, and peaks of 16.178 at y = 0.823 and 19.617 at x = 0.119.
title: Natural convection in a heated cavity
equation:
  - dt(u) - nu*lap(u) + dot(u, grad(u)) + grad(p) = [0, T]
  - div(u) = 0
  - dt(T) - kappa*lap(T) + dot(u, grad(T)) = 0
unknowns: { u: vector, p: scalar, T: scalar }
domain:
  rectangle: [[0, 1], [0, 1]]
  cells: 32
  shape: triangle
  grading: s - 0.75*sin(2*pi*s)/(2*pi)
define: { Ra: 1e4, Pr: 0.71, nu: sqrt(Pr/Ra), kappa: 1/sqrt(Ra*Pr) }
boundary:
  left: ["u = [0, 0]", T = 0.5]
  right: ["u = [0, 0]", T = -0.5]
  rest: u = [0, 0]
space: { method: fve }
outputs:
  nusselt: flux(T, left)/kappa
  uMax: max(u.x, line([0.5, 0], [0.5, 1]))/kappa
  uMaxAt: argmax(u.x, line([0.5, 0], [0.5, 1])).y
  vMax: max(u.y, line([0, 0.5], [1, 0.5]))/kappa
  vMaxAt: argmax(u.y, line([0, 0.5], [1, 0.5])).x
