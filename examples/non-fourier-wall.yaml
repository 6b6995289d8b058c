title: A damped heat wave from a face whose temperature swings
equation: tau*dtt(T) + dt(T) = lap(T)
unknowns: [T]
domain: {interval: [0, 2], cells: 40}
space: {degree: 2}
define:
  tau: 0.5
  omega: 4
  modulus: omega*sqrt(1 + (tau*omega)^2)
  wave: exp(-x*sqrt((modulus - tau*omega^2)/2))*cos(omega*t - x*sqrt((modulus + tau*omega^2)/2))
boundary: {rest: T = wave}
initial: {T: wave, dt(T): dt(wave)}
exact: {T: wave}
time: {end: 2, tolerance: 1e-4}
outputs: {middle: T(1)}
