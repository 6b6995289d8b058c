# The second example of Seo and Shin (2023), with their rule and their two bases.
title: Two pulses of heat, in the frequency domain
equation: dt(u) = lap(u) + f
domain: {rectangle: [[0, 1], [0, 1]], cells: 15, shape: triangle, diagonal: falling}
define:
  first: sin(3*pi*(x + 1)/4)*sin(3*pi*(y + 1)/4)*t/(pi*(1 + t^2))
  second: sin(pi*x)*cos(pi*y)*exp(-t^2)
  e: first + second
  f: dt(e) - lap(e)
boundary: {rest: u = e}
time: {end: 1, steps: 100, scheme: fourier, cutoff: 20, nodes: 20}
accelerate: {snapshots: 4, modes: 2, separate: true, tolerance: 0.01}
outputs:
  probe: u(0.4, 0.2)
