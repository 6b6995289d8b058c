# The second example of Dai, Song and Ba (2025), on a rule that covers the pulse. A fixed point takes the reaction.
title: A pulse under nonlocal diffusion with a cubic reaction
equation: dt(u) = nonlocal(u, s, 1/8) + h + f
domain: {interval: [0, 1], cells: 32}
define:
  s: 0.4
  e: -s*sin(2*pi*x)*t*exp(-t^2)
  # nonlocal(e) is -m*e, by the first terms of the series of its symbol.
  q: (pi/4)^2
  m: 8*pi^2*(1 - s)*(1/(2*(1 - s)) - q/(24*(2 - s)) + q^2/(720*(3 - s)) - q^3/(40320*(4 - s)) + q^4/(3628800*(5 - s)))
  h: u - u^3
  f: dt(e) + m*e - e + e^3
boundary: {rest: u = e}
time: {points: [0.5, 0.75, 1], scheme: fourier, cutoff: 12, nodes: 48}
outputs: {quarter: u(0.25)}
