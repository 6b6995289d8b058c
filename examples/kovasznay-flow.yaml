# The exact solution of Kovasznay (1948). The pressure's constant gives it a mean of zero.
title: Navier-Stokes flow behind a grid
equation:
  - dot(u, grad(u)) + grad(p) = lap(u)/Re
  - div(u) = 0
unknowns: { u: vector, p: scalar }
domain: { rectangle: [[-0.5, 1], [-0.5, 1.5]], cells: [24, 32], shape: triangle }
define:
  Re: 40
  rate: Re/2 - sqrt(Re^2/4 + 4*pi^2)
  wake: ["1 - exp(rate*x)*cos(2*pi*y)", "rate/(2*pi)*exp(rate*x)*sin(2*pi*y)"]
boundary: { rest: u = wake }
space: { method: fve }
exact:
  u: wake
  p: (exp(2*rate) - exp(-rate))/(6*rate) - exp(2*rate*x)/2
outputs:
  backflow: min(u.x, line([-0.5, 0], [1, 0]))
