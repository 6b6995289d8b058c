# A disturbed patch grows into spots that divide. Longer runs on a larger square fill it with them.
title: The Gray-Scott reaction
equation:
  - dt(u) = Du*lap(u) - u*v^2 + F*(1 - u)
  - dt(v) = Dv*lap(v) + u*v^2 - (F + k)*v
unknowns: [u, v]
domain: { rectangle: [[0, 0.5], [0, 0.5]], cells: 48 }
define:
  Du: 2e-5
  Dv: 1e-5
  F: 0.03
  k: 0.062
  patch: max(abs(x - 0.25), abs(y - 0.25)) < 0.06
boundary:
  left, right: periodic
  bottom, top: periodic
initial:
  u: if(patch, 0.5, 1)
  v: if(patch, 0.24 + 0.02*noise(1), 0)
space: { method: fd }
time: { end: 1000, step: 1, scheme: heun }
outputs:
  mean: mean(v)
  peak: max(v)
