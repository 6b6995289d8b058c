# The operator of Dai, Song and Ba (2025), with a source that is switched on and a wall that warms up.
title: Nonlocal diffusion of uncertain order
equation: dt(u) = nonlocal(u, s, 1/8) + x*exp(-t^2)
domain: {interval: [0, 1], cells: 128}
parameters: {s: [0.3, 0.6]}
boundary: {left: u = 0.1*t*(1 - x), right: u = 0}
time: {end: 1, steps: 100}
outputs: {middle: u(0.5)}
reduce: {tolerance: 1e-5}
