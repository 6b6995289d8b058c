title: A membrane with delayed feedback, released from rest
equation: dtt(u) - lap(u) = -5*delay(u, 0.5)
domain: {rectangle: [[0, 1], [0, 1]], cells: 16}
define:
  shape: sin(pi*x)*sin(pi*y)
  w: pi*sqrt(2)
  c: -5/w^2
  r: t - 0.5
  early: c + (1 - c)*cos(w*t)
  late: c^2 + (c + (1 - c)*cos(w/2) - c^2)*cos(w*r) - (1 - c)*(5*r/(2*w) + sin(w/2))*sin(w*r)
boundary: {rest: u = 0}
initial: {u: shape}
exact: {u: "if(r < 0, early, late)*shape"}
space: {method: fd}
time: {end: 1, steps: 32, scheme: leapfrog, richardson: space-time}
outputs: {centre: "u(0.5, 0.5)"}
