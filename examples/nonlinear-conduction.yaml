# Example 2 of Tham and Cheung.
title: Conductivity that grows with temperature
equation: dt(u) = div(u*grad(u))
domain: { rectangle: [[0, 1], [0, 1]], cells: 7 }
boundary: { rest: u = 1 }
initial: { u: 0.1 }
time: { end: 0.1, steps: 2, scheme: parabolic }
outputs:
  inner: u(3/7, 3/7)
