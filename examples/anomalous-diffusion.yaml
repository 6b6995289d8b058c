# Example 5 of Podlubny et al. (2009), whose derivative in space is |cos(pi*beta/2)| times riesz.
title: Diffusion that is fractional in time and space, with a delay
equation: (caputo(u, first) + delay(caputo(u, second), lag/2400))/2 - abs(cos(pi*beta/2))*riesz(u, beta) = 8
domain: {interval: [0, 1], cells: 20}
define: {first: 0.9, second: 0.8, lag: 12, beta: 1.9}
boundary: {rest: u = 0}
space: {method: fd}
time: {end: 148/2400, steps: 148, scheme: grunwald}
outputs: {middle: u(0.5), edge: u(0.05)}
