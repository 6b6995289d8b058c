title: Subdiffusion on graded steps
equation: caputo(u, alpha) = lap(u)
domain: { interval: [0, 1], cells: 32 }
define: { alpha: 0.4 }
boundary: { rest: u = 0 }
initial: { u: sin(pi*x) }
exact: { u: "mittag_leffler(alpha, 1, -pi^2*t^alpha)*sin(pi*x)" }
space: { degree: 2 }
time: { end: 1, steps: 200, scheme: l1, grading: (2 - alpha)/alpha }
outputs:
  middle: u(0.5)
  outflow: -flux(u, left)
