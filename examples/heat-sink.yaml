# A cross-section, in SI units. Chip and sink are 40 mm deep.
title: A chip under a finned heat sink
equation: capacity*dt(T) = div(k*grad(T)) + heating
unknowns: [T]
domain: {mesh: meshes/heat-sink.msh}
parameters:
  power: {range: [5, 60], default: 30}        # W
  h: {range: [20, 200], default: 60}          # W/(m² K), from the fins to the air
  k_sink: {range: [100, 400], default: 200}   # W/(m K)
define:
  air: 25
  depth: 0.04
  k: {chip: 130, sink: k_sink}
  capacity: {chip: 1.63e6, sink: 2.43e6}
  heating: {chip: power/(0.016*0.002*depth)*(1 - exp(-t/2)), sink: 0}
boundary:
  fins: flux(T) = h*(air - T)
initial: {T: air}
space: {degree: 2}
time: {end: 200, steps: 100}
outputs:
  chip: mean(T, chip)
  underside: T(0, 0)
  cooling: -depth*flux(T, fins)
reduce: {tolerance: 1e-5}
