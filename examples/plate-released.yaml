# The first example of Peng, Luo and Yang (2010), in N, cm and s: one term, fitted at one time.
title: A simply supported plate, released from a deflection
equation: 8e-5*dtt(w) + D*bilap(w) = 0
unknowns: [w]
domain: {rectangle: [[0, 50], [0, 50]], cells: 10}
define:
  D: 1.5e7/(12*(1 - 0.33333^2))
boundary: {rest: simply-supported}
initial:
  w: 0.1*sin(pi*x/50)*sin(pi*y/50)
space: {method: gd}
time: {end: 0.05, steps: 50, scheme: convolution, frequencies: [1046.828321418], collocation: [0.009]}
outputs:
  centre: w(25, 25)
