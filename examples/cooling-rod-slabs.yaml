title: A cooling rod in two time slabs
equation: dt(u) = lap(u)
domain: {interval: [0, 10], cells: 10}
boundary: {rest: u = 0}
initial: {u: 1}
time: {end: 8, steps: 2, scheme: parabolic}
outputs: {profile: ["u(1)", "u(2)", "u(3)", "u(4)", "u(5)"]}
