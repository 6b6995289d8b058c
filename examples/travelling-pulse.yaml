# A Gaussian that drifts, spreads and decays. Its exact solution is known, so the errors are reported.
title: A pulse of tracer in a steady current
equation: dt(u) + dot(current, grad(u)) = D*lap(u) - decay*u
domain: {rectangle: [[0, 2], [0, 1]], cells: [32, 16]}
define:
  current: [1, 0]
  D: 0.02
  decay: 0.3
  age: t + 0.25
  pulse: 0.25/age*exp(-((x - 0.5 - t)^2 + (y - 0.5)^2)/(4*D*age) - decay*t)
boundary: {rest: u = pulse}
initial: {u: pulse}
exact: {u: pulse}
space: {degree: 2}
time: {end: 1, steps: 100, scheme: crank-nicolson}
outputs: {mass: integral(u), peak: max(u)}
