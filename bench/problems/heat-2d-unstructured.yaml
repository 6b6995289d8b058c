# The benchmark meshes perforated-plate.geo into its cache folder, and points domain.mesh there.
title: A uniformly heated plate with three holes
equation: dt(u) = lap(u) + 1
domain: { mesh: perforated-plate.msh }
boundary: { wall: u = 0 }
time: { end: 0.1, steps: 200, scheme: crank-nicolson }
outputs:
  centre: u(0.5, 0.5)
