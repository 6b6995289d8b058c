// Times implicit steps of the heat equation on even grids by transforms and by the sparse solvers.
// The times are the processor's, summed over the threads.
// Usage: tsx bench/kernels/transforms.ts [--method fd] [--steps 20] [--threads N] DIMENSION:CELLS ...
import { parseArgs } from "node:util";
import { defineProblem, type ProblemDefinition } from "../../src/index.js";
import type { Recurrence } from "../../src/linalg/algebra.js";
import type { SparseMatrix } from "../../src/linalg/matrix.js";
import { nativeAlgebra } from "../../src/linalg/native-algebra.js";
import { stepwiseRecurrence } from "../../src/linalg/stepwise-recurrence.js";
import { shapeFrom, stencilOf } from "../../src/linalg/tensor/stencil.js";
import { TransformSolver } from "../../src/linalg/tensor/transform-solver.js";
import { setThreads } from "../../src/linalg/threads.js";
import { discretize } from "../../src/space/discretize/index.js";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    method: { type: "string", default: "fd" },
    steps: { type: "string", default: "20" },
    threads: { type: "string" },
  },
});
if (flags.threads) setThreads(Number(flags.threads));
const steps = Number(flags.steps);

function now(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

function report(name: string, size: number, make: () => Recurrence): void {
  const start = now();
  const recurrence = make();
  const ready = now();
  const state = new Float64Array(size);
  recurrence.start([state]);
  for (let step = 0; step < steps; step++) recurrence.advance(Float64Array.of(1), state);
  const [setUp, step] = [ready - start, (now() - ready) / steps].map((time) => time.toFixed(2).padStart(9));
  console.log(`${name.padEnd(8)}${recurrence.method.padEnd(24)}set-up ${setUp} ms, step ${step} ms`);
  recurrence.dispose();
}

for (const name of positionals) {
  const [dimension, cells] = name.split(":").map(Number);
  const extent = dimension === 1 ? [0, 1] : Array(dimension).fill([0, 1]);
  const { model } = discretize(
    defineProblem({
      equation: "dt(u) - lap(u) = exp(x)",
      domain: { [["interval", "rectangle", "box"][dimension - 1]]: extent, cells },
      boundary: { rest: "u = 0" },
      space: { method: flags.method },
      time: { end: 1, steps: 100 },
    } as ProblemDefinition),
  );
  const { size, positions, terms, load } = model;
  const left = terms.map(({ time, matrix }) => ({ weight: 100 ** time.order, matrix }));
  const system = { left, right: [left.filter(({ weight }) => weight > 1)], loads: load.shapes };
  const factorize = (matrix: SparseMatrix): TransformSolver => {
    const shape = positions && shapeFrom(positions);
    const stencil = shape && stencilOf(matrix, shape);
    if (!stencil) throw new Error("the matrix is no stencil");
    return new TransformSolver(matrix, stencil);
  };
  report(name, size, () => stepwiseRecurrence({ ...nativeAlgebra, factorize }, system));
  for (const method of ["direct", "iterative"] as const) {
    if (method === "direct" ? dimension < 3 || cells <= 48 : dimension === 3)
      report(name, size, () => nativeAlgebra.recurrence(system, { method, positions, expectedSolves: steps }));
  }
}
