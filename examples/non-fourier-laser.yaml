title: Laser heating with a finite speed of heat
equation: tau*rc*dtt(T) + rc*dt(T) = div(k*grad(T)) + Q + tau*dt(Q)
unknowns: [T]
domain: {rectangle: [[0, 5], [0, 0.5]], cells: [50, 20]}
define: {k: 1, rc: 2, tau: 0.5, Q: 4*exp(-x)}
initial: {dt(T): Q/rc}
time: {end: 1, step: 0.01, scheme: newmark}
outputs:
  face: T(0, 0.25)
  inside: T(1, 0.25)
