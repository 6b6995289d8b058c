title: A uniformly heated cube
equation: dt(u) = lap(u) + 1
domain: { box: [[0, 1], [0, 1], [0, 1]], cells: 101 }
boundary: { rest: u = 0 }
time: { end: 0.1, steps: 50, scheme: crank-nicolson }
outputs:
  centre: u(0.5, 0.5, 0.5)
