title: A ring heated from inside and cooled at its rim
equation: c*dt(T) = div(k*grad(T)) + q
unknowns: [T]
domain: {mesh: meshes/ring.msh}
parameters:
  k: {range: [0.1, 10], default: 1}
  h: {range: [1, 50], default: 10}
define:
  c: 2
  q: 40*exp(-t)*(1 + x)
boundary:
  inner: T = 100*(1 - exp(-20*t))
  outer: flux(T) = h*(20 - T)
space: {degree: 2}
time: {end: 1, steps: 100, scheme: crank-nicolson}
outputs:
  probe: T(0.3, 0)
  average: mean(T)
  loss: -flux(T, outer)
