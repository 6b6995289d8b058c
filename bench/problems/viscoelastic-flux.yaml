# The method of Luo and Teng (2017), on a long run with two sources, of which one starts late.
equation: dtt(u) - lap(dt(u)) - lap(u) = sin(4*t)*first + 2*ramp*second
domain: { rectangle: [[0, 2], [0, 2]], cells: 100, shape: triangle }
define:
  first: exp(-20*((x - 0.6)^2 + (y - 0.7)^2))
  second: exp(-20*((x - 1.5)^2 + (y - 1.4)^2))
  ramp: sin(pi/2*clamp((t - 0.5)/0.2, 0, 1))^2
boundary: { rest: u = 0 }
space: { method: raviart-thomas, degree: 0 }
time: { end: 20, steps: 2000, scheme: three-level, load: center }
outputs: { size: l2(u) }
