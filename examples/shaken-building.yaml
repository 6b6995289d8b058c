title: A three-storey building on shaking ground
equation: M*dtt(u) + (0.5*M + 0.002*K)*dt(u) + K*u = -M*r*ground
matrices:
  M: [[2e4, 0, 0], [0, 2e4, 0], [0, 0, 1e4]]
  K: [[2*k, -k, 0], [-k, 2*k, -k], [0, -k, k]]
  r: [1, 1, 1]
parameters:
  k: { range: [1e7, 4e7], default: 2e7 }
define:
  # A made-up record, in units of g.
  ground: { file: records/tremor.csv, scale: 9.80665 }
time: { end: 8, step: 0.005 }
outputs:
  roof: u[2]
  shear: k*u[0]
  energy: energy(u)
