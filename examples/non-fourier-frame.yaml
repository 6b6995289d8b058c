title: A square frame with a hot edge, heated by convection, with a finite speed of heat
equation: tau*rc*dtt(T) + rc*dt(T) = div(k*grad(T))
unknowns: [T]
domain:
  rectangle: [[-0.1, 0.1], [-0.1, 0.1]]
  cells: 40
  without: abs(x) < 0.05 and abs(y) < 0.05
define: {k: 130, rc: 2700*400, tau: 0.5}
boundary:
  bottom: T = 100
  rest: flux(T) = 1000*(200 - T)
time: {end: 250, step: 1, scheme: newmark}
outputs: {probes: ["T(0, -0.07)", "T(0.07, 0)", "T(0, 0.07)"]}
