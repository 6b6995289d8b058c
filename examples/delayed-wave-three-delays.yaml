title: A nonlinear wave with three delays
equation: >-
  dtt(u) - lap(u) = u^2 + (delay(u, s1) - 1)*delay(u, s2)*(delay(u, s3) + 1)
  - ue^2 - (delay(ue, s1) - 1)*delay(ue, s2)*(delay(ue, s3) + 1) - 3*ue
domain: {rectangle: [[0, 1], [0, 1]], cells: 16}
define: {ue: exp(x + y)*sin(t), s1: 0.1875, s2: 0.3125, s3: 0.5625}
boundary: {rest: u = ue}
initial: {u: ue, dt(u): dt(ue)}
exact: {u: ue}
space: {method: fd}
time: {end: 1, steps: 32, scheme: leapfrog, start: history}
