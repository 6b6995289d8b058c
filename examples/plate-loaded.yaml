# The third example of Peng, Luo and Yang (2010), in N, cm and s, with the excited modes found by the scheme.
title: A clamped plate under a sudden pressure
equation: 8e-5*dtt(w) + D*bilap(w) = q
unknowns: [w]
domain: {rectangle: [[0, 60], [0, 40]], cells: 14}
define:
  D: 1.5e7/(12*(1 - 0.33333^2))
  q: 1
boundary: {rest: clamped}
space: {method: gd, operator: stable}
time: {end: 0.02, steps: 200, scheme: convolution}
outputs:
  centre: w(30, 20)
