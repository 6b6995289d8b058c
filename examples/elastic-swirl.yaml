title: A swirling elastic field with a cone at one corner
# Li, Wu and Zhu (2020), section 3.2. The source is singular at the origin, so it is left inside div, and taken weakly.
equation: dtt(u) - dtt(ue) = div(stress(u - ue, 0.5769, 0.3846))
unknowns: {u: vector}
domain: {rectangle: [[0, 1.5], [0, 1.5]], cells: 16}
define:
  q: 2*pi*log(1 + t)/(1 + x + y) - 10*(x^2 + y^2)
  ue: "[cos(q), sin(q)]/(1 + sqrt(x^2 + y^2))"
boundary: {rest: u = ue}
initial: {u: ue, dt(u): dt(ue)}
space: {method: iga, degree: 2}
time: {end: 1, step: 0.02, scheme: generalized-alpha, radius: 0.5}
outputs: {error: l2(u - ue)}
