title: A viscous shock of Burgers' equation
equation: dt(u) + u*dx(u) = 0.05*lap(u)
domain: { interval: [-1, 2], cells: 100 }
define: { front: (1 - tanh(5*(x - t/2)))/2 }
boundary: { rest: u = front }
initial: { u: front }
exact: { u: front }
time: { end: 1, steps: 50 }
