# The example of Luo (2016), scaled so that its amplitude is 1 at the end.
title: The Sobolev equation by finite volume elements
equation: dt(u) - eps*lap(dt(u)) - gamma*lap(u) = 12*ue
domain: {rectangle: [[0, 2], [0, 2]], cells: 50, shape: triangle}
define:
  eps: 1/(20*pi^2)
  gamma: 1/(2*pi^2)
  ue: exp(10*t - 20)*sin(pi*x)*sin(pi*y)
boundary: {rest: u = 0}
initial: {u: ue}
exact: {u: ue}
space: {method: fve}
time: {end: 2, steps: 50, scheme: crank-nicolson}
