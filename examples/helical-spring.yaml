title: A pulse along a steel spring
# After the first example of Li, Wu and Zhu (2020). One end is jerked sideways, and the other is free.
equation: rho*(dtt(u) + 2*zeta*dt(u) + zeta^2*u) = div(stress(u, lambda, mu))
unknowns: {u: vector}
domain: {nurbs: nurbs/spring.txt, scale: 0.001, cells: [64, 1, 1]}
define:
  rho: 7850
  E: 2.1e11
  nu: 0.3
  zeta: 5
  lambda: nu*E/((1 + nu)*(1 - 2*nu))
  mu: E/(2*(1 + nu))
  s: (1000*(t - 0.004))^2
boundary:
  left: u = [0, 0.001*(1 - 2*s)*exp(-s), 0]
space: {method: iga, degree: 3}
time: {end: 0.02, step: 1e-4, scheme: generalized-alpha, radius: 0.5}
outputs:
  tip: mean(u, right)
