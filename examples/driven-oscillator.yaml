title: A driven oscillator
equation: dtt(u) + 0.2*pi*dt(u) + 4*pi^2*u = 100*sin(10*t)
time: {end: 5, steps: 100, scheme: ujquad}
outputs: {u: u, velocity: dt(u)}
