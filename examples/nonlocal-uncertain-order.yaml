# No time steps: `reduce` finds one basis for all orders and frequencies, and `query --samples` gives statistics over s.
title: Nonlocal diffusion of uncertain order, under a pulse
equation: dt(u) = nonlocal(u, s, 1/8) + x*exp(-t^2)
domain: {interval: [0, 1], cells: 128}
parameters: {s: [0.3, 0.6]}
boundary: {rest: u = 0}
time: {points: [0.5, 0.75, 1], scheme: fourier}
outputs: {middle: u(0.5)}
reduce: {tolerance: 1e-5}
