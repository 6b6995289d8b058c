# Try: chronopde response daily-cycle.yaml --input outside
title: A wall that damps and delays the daily cycle
equation: 1.5e6*dt(T) = div(0.8*grad(T))
unknowns: [T]
domain: {interval: [0, 0.3], cells: 30}
define: {outside: 5 + 8*sin(2*pi*t/86400)}
boundary: {left: flux(T) = 8*(20 - T), right: flux(T) = 25*(outside - T)}
initial: {T: 15}
space: {degree: 2}
time: {end: 3*86400, step: 1800}
outputs: {inside: T(0), heating: "flux(T, left)"}
