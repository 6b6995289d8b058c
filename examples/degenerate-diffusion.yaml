# The forward problem of Deng, Liu and Yang (2021). It needs no boundary condition.
title: A diffusion that vanishes at the boundary
equation: dt(u) = div(sin(pi*x)*sin(pi*y)*grad(u))
domain: {rectangle: [[0, 1], [0, 1]], cells: 100}
initial: {u: 1 + sin(pi*x)*sin(pi*y)}
space: {method: fd}
time: {end: 0.05, steps: 5, scheme: backward-euler}
outputs:
  centre: u(0.5, 0.5)
  edge: u(0.5, 0)
