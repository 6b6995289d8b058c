title: Elastic waves in three layers of ground
# After the second example of Li, Wu and Zhu (2020). A pulse presses on the surface of a basin.
equation: rho*(dtt(u) + 2*zeta*dt(u) + zeta^2*u) = div(stress(u, lambda, mu))
unknowns: {u: vector}
domain: {nurbs: nurbs/ground.txt, cells: [32, 6]}
define:
  rho: {sediment: 1900, sandstone: 2300, bedrock: 2700}
  shear: {sediment: 1100, sandstone: 1900, bedrock: 3000}       # the speeds of the two kinds of wave
  pressure: {sediment: 2100, sandstone: 3400, bedrock: 5200}
  zeta: {sediment: 0.3, sandstone: 0.1, bedrock: 0.05}
  mu: rho*shear^2
  lambda: rho*pressure^2 - 2*mu
  s: (2*pi*(t - 0.6))^2
boundary:
  base, flanks: u = [0, 0]
  surface: flux(u) = [0, -1e6*(1 - 2*s)*exp(-s)*exp(-((x + 500)/100)^2)]
space: {method: iga, degree: 3}
time: {end: 2.5, step: 0.005, scheme: generalized-alpha, radius: 0.5}
outputs:
  basin: u(-1500, 0)
  hill: u(1500, 137.5)
