# Three decades of time from a few dozen complex solves, most of them on a small basis.
title: A cooling square, without time steps
equation: dt(u) = lap(u) + exp(-2*t)
domain: {rectangle: [[0, 1], [0, 1]], cells: 32}
boundary: {rest: u = 0}
initial: {u: 16*x*(1 - x)*y*(1 - y)}
time: {points: [0.001, 0.01, 0.1, 1], scheme: contour}
accelerate: {tolerance: 1e-6}
outputs:
  probe: u(0.5, 0.25)
