// Runs in the sandboxed window: `chronopde/query` needs neither Node nor native code.
import type { ProblemDefinition } from "chronopde";
import { openModel } from "chronopde/query";
import type { Solver } from "./messages.js";

declare const solver: Solver;

const plate: ProblemDefinition = {
  equation: "dt(u) = k*lap(u) + 10",
  domain: {
    rectangle: [
      [0, 1],
      [0, 1],
    ],
    cells: 32,
  },
  parameters: { k: [0.1, 2] },
  boundary: { rest: "u = 0" },
  time: { end: 0.5, steps: 50 },
  outputs: { centre: "u(0.5, 0.5)" },
};

function show(id: string, text: string): void {
  document.getElementById(id)?.replaceChildren(text);
}

async function start(): Promise<void> {
  const reply = await solver.reduce(plate);
  if ("failure" in reply) return show("status", reply.failure);
  const model = openModel(reply.model);
  const slider = document.getElementById("conductivity") as HTMLInputElement;
  const redraw = (): void => {
    const { outputs, bounds, times } = model.query({ k: slider.valueAsNumber });
    show("centre", outputs.centre[times.length - 1].toPrecision(6));
    show("bound", bounds.centre[times.length - 1].toPrecision(2));
  };
  slider.addEventListener("input", redraw);
  slider.disabled = false;
  show("status", `${model.modes} modes stand for ${model.unknowns} unknowns.`);
  redraw();
}

start();
