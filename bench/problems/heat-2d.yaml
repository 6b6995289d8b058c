title: A uniformly heated square
equation: dt(u) = lap(u) + 1
domain: { rectangle: [[0, 1], [0, 1]], cells: 512, shape: triangle }
boundary: { rest: u = 0 }
time: { end: 0.1, steps: 200, scheme: crank-nicolson }
outputs:
  centre: u(0.5, 0.5)
