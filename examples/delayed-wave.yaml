title: A nonlinear wave with a delay
equation: dtt(u) - lap(u) = u^2*delay(u, 0.01)^2 - ue^2*delay(ue, 0.01)^2
domain: {rectangle: [[0, 1], [0, 1]], cells: 50}
define:
  ue: (sin(x) + cos(y))*sin(t)
boundary: {rest: u = ue}
initial: {u: ue, dt(u): dt(ue)}
exact: {u: ue}
space: {method: fd}
time: {end: 1, steps: 100, scheme: leapfrog, start: history}
