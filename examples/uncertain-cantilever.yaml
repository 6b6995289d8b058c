title: A cantilever of uncertain stiffness and damping, under a gust
# Its reduced model is certified in the energy norm, and a query may replace the gust:
#   chronopde reduce uncertain-cantilever.yaml --out cantilever.rom
#   chronopde query cantilever.rom --set E=6.5e10 --set 'gust=sin(100*t)^2'
equation: rho*dtt(u) + damping*rho*dt(u) = div(stress(u, lambda, mu)) + rho*[0, gust]
unknowns: {u: vector}
domain: {rectangle: [[0, 1], [0, 0.1]], cells: [20, 2]}
parameters: {E: [6e10, 8e10], damping: [0, 30]}
define:
  rho: 2700
  nu: 0.33
  lambda: E*nu/((1 + nu)*(1 - 2*nu))
  mu: E/(2*(1 + nu))
  gust: 50*exp(-((t - 0.015)/0.004)^2)
boundary:
  left: u = [0, 0]
space: {degree: 2}
time: {end: 0.06, steps: 240, scheme: newmark}
outputs: {tip: "u.y(1, 0.05)"}
reduce: {tolerance: 1e-3, samples: 12, signals: [gust]}
