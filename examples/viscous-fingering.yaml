# The model of Sukuntee and Chaturantabut (2020), in the frame of the mean flow. Their grid has Pe = 250, nx = 150 and
# ny = 100, and their runs end at 150.
title: Viscous fingering of a reacting front that gives off heat
equation:
  - lap(psi) = Rc*(dot(grad(psi), grad(c)) + dy(c)) - RT*(dot(grad(psi), grad(T)) + dy(T))
  - dt(c) + dy(psi)*dx(c) - dx(psi)*dy(c) = lap(c) + reaction
  - dt(T) + dy(psi)*dx(T) - dx(psi)*dy(T) = Le*lap(T) + reaction
unknowns: [psi, c, T]
domain: { rectangle: [[0, 2*Pe], [0, Pe]], cells: [nx + 1, ny] }
parameters: { Rc: [2, 2.5], Le: [1, 2] }
define:
  Pe: 80
  nx: 48
  ny: 32
  RT: 0.2
  seed: 12345
  reaction: 0.01*c*(1 - c)*(c + 0.1)
  behind: x <= Pe
  front: x <= Pe*(1 + 2/(nx + 1))
boundary:
  left: [psi = 0, c = 1, T = 1]
  right: [psi = 0, c = 0, T = 0]
  bottom, top: periodic
initial:
  c: if(behind, 1, if(front, noise(seed, y*ny/Pe + 1.5), 0))
  T: if(behind, 1, 0)
space: { method: fd }
time: { end: 20, step: 0.1, scheme: heun }
outputs:
  mean: mean(c)
  flow: max(psi)
