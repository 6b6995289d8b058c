# A cantilever of steel on aluminium in plane strain, pressed on its top and tapped at its tip. Units: m, s, Pa.
title: A layered cantilever
equation: rho*dtt(u) + 20*rho*dt(u) = div(stress(u + 1e-5*dt(u), lambda, mu)) + tap*dirac(1, 0.1)*[0, -1]
unknowns: { u: vector }
domain: { rectangle: [[0, 1], [0, 0.1]], cells: [40, 4] }
regions: { steel: y > 0.05 }
define:
  E: { steel: 2.1e11, rest: 7e10 }
  rho: { steel: 7850, rest: 2700 }
  nu: 0.3
  lambda: E*nu/((1 + nu)*(1 - 2*nu))
  mu: E/(2*(1 + nu))
  tap: 1e5*exp(-((t - 0.003)/0.001)^2)
boundary:
  left: u = [0, 0]
  top: flux(u) = -1e4*min(1, t/0.01)*normal
space: { degree: 2 }
time: { end: 0.04, steps: 200, scheme: newmark }
outputs:
  tip: u.y(1, 0.05)
  peak: max(von_mises(u, lambda, mu))
  support: flux(u.y, left)
