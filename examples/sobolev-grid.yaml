# Finite differences with boundary values that move, by the scheme of Xia and Luo (2017).
title: The Sobolev equation
equation: dt(u) - eps*lap(dt(u)) - gamma*lap(u) = f
domain: {rectangle: [[0, 2], [0, 2]], cells: 40}
define:
  eps: 0.5
  gamma: 1
  ue: exp(x/2 - t)*cos(y + t)
  f: dt(ue) - eps*lap(dt(ue)) - gamma*lap(ue)
boundary: {rest: u = ue}
initial: {u: ue}
exact: {u: ue}
space: {method: fd}
time: {end: 1, steps: 20, scheme: crank-nicolson}
