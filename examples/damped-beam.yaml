# Example 2 of Wang et al. (2022), with the stiffness that their tables belong to.
title: A beam with fractional damping
equation: dtt(u) + mu*caputo(u, alpha) + a^2*bilap(u) = load
domain: {interval: [0, 1], cells: 64}
define: {alpha: 1.3, mu: 1, a: 4.56, load: 0}
boundary: {rest: simply-supported}
initial: {u: sin(pi*x)}
space: {method: fve}
time: {end: 1, steps: 2000, scheme: l1}
outputs: {middle: u(0.5), velocity: dt(u)(0.5)}
