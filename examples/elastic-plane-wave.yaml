title: A short plane wave in an elastic square
# Li, Wu and Zhu (2020), section 3.1. With across: 1 it is a shear wave.
equation: dtt(u) = div(stress(u, lambda, mu))
unknowns: {u: vector}
domain: {rectangle: [[0, 1], [0, 1]], cells: 13}
define:
  nu: 0.4
  lambda: nu/((1 + nu)*(1 - 2*nu))
  mu: 1/(2*(1 + nu))
  angle: pi/4
  across: 0
  speed: sqrt(if(across > 0, mu, lambda + 2*mu))
  motion: angle + across*pi/2
  ue: "[cos(motion), sin(motion)]*cos(2*pi*4.25*(x*cos(angle) + y*sin(angle) - speed*t))"
boundary: {rest: u = ue}
initial: {u: ue, dt(u): dt(ue)}
exact: {u: ue}
space: {method: iga, degree: 4, continuity: 3}
time: {end: 0.05, step: 0.001, scheme: generalized-alpha, radius: 0.5}
