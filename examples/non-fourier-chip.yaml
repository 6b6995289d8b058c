title: A laser pulse on a spot of a silicon chip
equation: tau*rc*dtt(T) + rc*dt(T) = div(k*grad(T))
unknowns: [T]
domain: {box: [[-2.5e-3, 2.5e-3], [-2.5e-3, 2.5e-3], [0, 5e-5]], cells: [40, 40, 3]}
sides: {spot: z > 4.99e-5 and abs(x) < 5e-4 and abs(y) < 5e-4}
define: {k: 148, rc: 2330*700, tau: 5e-6, pulse: 1e16*t*exp(-1e6*t)}
boundary: {spot: flux(T) = pulse}
initial: {T: 20}
time: {end: 2.5e-5, steps: 500, scheme: newmark}
outputs:
  above: T(0, 0, 5e-5)
  below: T(0, 0, 0)
  heat: integral(rc*(T - 20))
