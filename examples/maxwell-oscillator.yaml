title: An oscillator with a fractional Maxwell damper
equation: dtt(u) + k*maxwell(u, tau, beta) = force*sin(10*t)
define: { k: 4*pi^2, tau: 1/(0.2*pi), beta: 0.5, force: 100 }
initial: { u: 0 }
time: { end: 5, step: 0.02, scheme: convolved-action, load: linear }
outputs:
  u: u
  spring: k*maxwell(u, tau, beta)
