title: Subdiffusion from a uniformly heated square
equation: caputo(u, 0.5) = lap(u) + 1
domain: { rectangle: [[0, 1], [0, 1]], cells: 101, shape: triangle }
boundary: { rest: u = 0 }
time: { end: 1, steps: 2000 }
outputs:
  centre: u(0.5, 0.5)
