title: A block that is clamped on one side and shaken
equation: dtt(u) = div(stress(u, 1.5, 1)) + [0, 0, sin(t)]
unknowns: { u: vector }
domain: { box: [[0, 1], [0, 1], [0, 1]], cells: 16, shape: tetrahedron }
boundary: { left: u = 0 }
space: { degree: 2 }
time: { end: 20, steps: 200, scheme: newmark }
outputs:
  centre: u.z(0.5, 0.5, 0.5)
