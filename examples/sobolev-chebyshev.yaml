# Chebyshev collocation with boundary values that move: the first example of Jin and Luo (2019).
title: The Sobolev equation by collocation
equation: dt(u) - eps*lap(dt(u)) - gamma*lap(u) = f
domain: { rectangle: [[-1, 1], [-1, 1]] }
define:
  eps: 1/pi^2
  gamma: 2/pi^2
  ue: (1 - cos(2*pi*x)*cos(2*pi*y))*exp(-2*t)
  f: dt(ue) - eps*lap(dt(ue)) - gamma*lap(ue)
boundary: { rest: u = ue }
initial: { u: ue }
exact: { u: ue }
space: { method: chebyshev, degree: 32 }
time: { end: 0.9, step: 0.01, scheme: crank-nicolson }
