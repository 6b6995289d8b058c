title: A fast transient in a square, with a finite speed of heat
equation: tau*dtt(T) + dt(T) = lap(T) + Q + tau*dt(Q)
unknowns: [T]
domain: {rectangle: [[0, 1], [0, 1]], cells: 20}
define:
  tau: 0.1
  Q: -100*tau*exp(-100*t) - 4
  known: x^2 + y^2 + tau*exp(-100*t)
boundary: {rest: T = known}
initial: {T: known, dt(T): dt(known)}
exact: {T: known}
time: {end: 1, steps: 1000, scheme: newmark}
outputs: {centre: "T(0.5, 0.5)"}
