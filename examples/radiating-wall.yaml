title: A heated wall that radiates from one face
equation: -lap(u) = 1000
domain: { interval: [0, 1], cells: 100 }
boundary: { right: flux(u) = -5.67e-8*u^4 }
exact: { u: (1000/5.67e-8)^0.25 + 500*(1 - x^2) }
