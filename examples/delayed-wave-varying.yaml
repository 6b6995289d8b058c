title: A nonlinear wave with delays that vary in time
equation: >-
  dtt(u) - a^2*lap(u) = 4.5*u/(9 + u^2) + delay(u, s1)/(1 + delay(u, s2)^2)
  - 4.5*ue/(9 + ue^2) - delay(ue, s1)/(1 + delay(ue, s2)^2) + (1 - 2*a^2)*ue
domain: {rectangle: [[0, 1], [0, 1]], cells: 16}
define: {a: 1, ue: exp(x + y + t), s1: abs(sin(t))/2, s2: (1 - cos(t))/4}
boundary: {rest: u = ue}
initial: {u: ue, dt(u): dt(ue)}
exact: {u: ue}
space: {method: fd}
time: {end: 1, steps: 256, scheme: du-fort-frankel, start: history}
