# The method and the degree of Jin and Luo (2019), on a long run with two sources, of which one starts late.
equation: dt(u) - 0.01*lap(dt(u)) - 0.1*lap(u) = (1 + sin(4*t))*first + 2*ramp*second
domain: { rectangle: [[-1, 1], [-1, 1]] }
define:
  first: exp(-20*((x + 0.4)^2 + (y + 0.3)^2))
  second: exp(-20*((x - 0.5)^2 + (y - 0.4)^2))
  ramp: sin(pi/2*clamp((t - 0.5)/0.2, 0, 1))^2
boundary: { rest: u = 0 }
space: { method: chebyshev, degree: 100 }
time: { end: 10, steps: 10000, scheme: backward-euler }
outputs: { size: l2(u) }
