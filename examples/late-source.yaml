# A second source starts after the first steps, which defeats the frozen basis of Xia and Luo (2017).
title: Guarded extrapolation
equation: dt(u) - eps*lap(dt(u)) - 0.1*lap(u) = f
domain: {rectangle: [[0, 2], [0, 2]], cells: 40}
define:
  eps: 0.001
  first: exp(-20*((x - 0.6)^2 + (y - 0.7)^2))
  second: exp(-20*((x - 1.5)^2 + (y - 1.4)^2))
  ramp: sin(pi/2*clamp((t - 0.5)/0.2, 0, 1))^2
  f: first + 2*ramp*second
boundary: {rest: u = 0}
space: {method: fd}
time: {end: 2, step: 0.01, scheme: crank-nicolson}
accelerate: {tolerance: 1e-4}
outputs: {size: l2(u)}
