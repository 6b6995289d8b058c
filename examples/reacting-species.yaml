# The system of Wu and Zhang: two sorbed and two dissolved concentrations.
title: Four reacting species
equation:
  - dt(s1) - 0.1*lap(s1) = c1*s2^2 - 2*c2^2*s1
  - dt(s2) - 0.1*lap(s2) = c2^2*s1/2 - c1*s2^2
  - dt(c1) + 0.5*dt(s1) = lap(c1)
  - dt(c2) + 0.5*dt(s2) = lap(c2)
unknowns: [s1, s2, c1, c2]
domain: { rectangle: [[0, 2*pi], [0, 2*pi]], cells: 20, shape: triangle }
define: { phi: sin(x/2)*sin(y/2) }
boundary: { rest: [s1 = 0, s2 = 0, c1 = 0, c2 = 0] }
initial: { s1: phi, s2: 0.5*phi, c1: 0.8*phi, c2: 1.2*phi }
space: { method: fve, degree: 2 }
time: { end: 1, steps: 20, scheme: imex-euler }
outputs:
  s1: s1(pi, pi)
  s2: s2(pi, pi)
  c1: c1(pi, pi)
  c2: c2(pi, pi)
