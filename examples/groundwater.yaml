# The example of Wu and Zhang: a sorbed concentration s and a dissolved one c.
title: Ion exchange in groundwater
equation:
  - dt(s) - 2.5*lap(s) = c/2 - s
  - dt(c) + dt(s) - 12*lap(c) = 0
unknowns: [s, c]
domain: { rectangle: [[0, 2*pi], [0, 2*pi]], cells: 10, shape: triangle }
define:
  phi: sin(x/2)*sin(y/2)
boundary: { rest: [s = 0, c = 0] }
initial: { s: 2*phi, c: phi }
exact: { s: 2*exp(-2*t)*phi, c: exp(-2*t)*phi }
space: { method: fve, degree: 2 }
time: { end: 1, steps: 5, scheme: imex-euler }
outputs:
  s: s(4*pi/5, 4*pi/5)
  c: c(4*pi/5, 4*pi/5)
