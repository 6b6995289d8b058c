# The channel of Luo (2015). Its text places neither the cavities nor any heat, so both are our choice.
# For a run of about a minute: --set "domain.cells=[160, 80]" --set time.end=300 --set time.steps=150
title: A jet in a channel with two cavities, one of them heated
equation:
  - dt(u) - nu*lap(u) + dot(u, grad(u)) + grad(p) = [0, T]
  - div(u) = 0
  - dt(T) - kappa*lap(T) + dot(u, grad(T)) = 0
unknowns: { u: vector, p: scalar, T: scalar }
domain:
  rectangle: [[0, 20], [0, 10]]
  cells: [80, 40]
  shape: triangle
  without: abs(y - 5) > 3 and abs(x - 10) > 2
define: { Re: 1000, Pr: 7, nu: sqrt(Pr/Re), kappa: 1/sqrt(Re*Pr), heat: 0.01 }
boundary:
  left: ["u = [max(0, 0.1*(y - 4.5)*(5.5 - y)), 0]", T = 0]
  right: u.y = 0
  bottom: ["u = [0, 0]", T = heat]
  rest: ["u = [0, 0]", T = 0]
space: { method: fve, stabilization: 1 }
time: { end: 20, steps: 10, scheme: crank-nicolson }
outputs:
  inflow: -integral(u.x*normal.x, left)
  outflow: integral(u.x*normal.x, right)
  heating: flux(T, bottom)
  jet: max(u.x, line([2, 2], [2, 8]))
