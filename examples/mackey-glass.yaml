title: The Mackey-Glass equation
equation: dt(u) = 0.2*past/(1 + past^10) - 0.1*u
define: { past: "delay(u, 17)" }
initial: { u: 1.2 }
time: { end: 500, step: 0.1 }
outputs: { u: u }
