title: A front of the Allen-Cahn equation with unequal wells
equation: dt(u) = lap(u) + u*(1 - u)*(u - 0.25)
domain: { interval: [-10, 10], cells: 100 }
define: { front: 1/(1 + exp(x/sqrt(2) - t/4)) }
boundary: { rest: u = front }
initial: { u: front }
exact: { u: front }
time: { end: 5, steps: 50 }
