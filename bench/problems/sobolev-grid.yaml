# The example of Xia and Luo (2017), at its published size.
equation: dt(u) - 1e-8*lap(dt(u)) - lap(u) = 2*pi^2*exp(-pi*t)*shape
domain: { rectangle: [[0, 2], [0, 2]], cells: 200 }
define: { shape: sin(pi*x)*sin(pi*y) }
boundary: { rest: u = 0 }
initial: { u: shape }
space: { method: fd }
time: { end: 2, steps: 20000, scheme: crank-nicolson }
outputs: { size: l2(u) }
