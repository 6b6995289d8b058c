title: A burst in an elastic square
# Wang, Xu and Feng (2025), section 5.3, on a coarser mesh and with longer steps. The modes of the first half of the run
# miss the second half by some per cent, and the model warns of it. Without "window" and "rank" it meets its tolerance.
equation: dtt(u) - div(stress(u, 1, 1)) = -r*exp(-7*norm(r))*2*a*(2*a*s^2 - 1)*exp(-a*s^2)
unknowns: {u: vector}
domain: {rectangle: [[0, 12], [0, 12]], cells: 20, shape: triangle}
define:
  r: "[x - 6, y - 6]"
  a: (pi/1.31)^2
  s: t - 1.35
boundary:
  rest: u = [0, 0]
space: {method: mini}
time: {end: 1, step: 0.01, scheme: three-level}
outputs: {size: l2(u)}
reduce: {method: pod, window: [0, 0.5], rank: 5}
