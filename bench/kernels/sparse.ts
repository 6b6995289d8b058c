// Times the sparse kernels on a grid, beside the time that memory needs to deliver their data.
// Usage: tsx bench/kernels/sparse.ts [--side 511] [--dimension 2] [--boxes] [--ordering auto] [--threads N]
import { parseArgs } from "node:util";
import { denseMatrix } from "../../src/linalg/matrix.js";
import { nativeAlgebra } from "../../src/linalg/native-algebra.js";
import { analyze, Cholesky } from "../../src/linalg/sparse/cholesky.js";
import type { Ordering } from "../../src/linalg/sparse/kernels.js";
import { setThreads, threadCount } from "../../src/linalg/threads.js";
import { grid, randomVector, sum } from "../../test/linalg/sparse/samples.js";

const { values: flags } = parseArgs({
  options: {
    side: { type: "string", default: "511" },
    dimension: { type: "string", default: "2" },
    boxes: { type: "boolean", default: false },
    ordering: { type: "string", default: "auto" },
    threads: { type: "string" },
  },
});

/** The least of several runs, in milliseconds. */
function time(repeats: number, work: () => void): number {
  let least = Infinity;
  for (let run = 0; run < repeats; run++) {
    const start = performance.now();
    work();
    least = Math.min(least, performance.now() - start);
  }
  return least;
}

function report(name: string, value: number | string, unit = ""): void {
  console.log(`${name.padEnd(36)}${(typeof value === "number" ? value.toFixed(2) : value).padStart(16)} ${unit}`);
}

/** Bytes per millisecond, from a product of BLAS with a matrix far larger than the caches. */
function bandwidth(): number {
  const side = 6000;
  const matrix = denseMatrix(side, side, new Float64Array(side * side).fill(1));
  const [x, y] = [new Float64Array(side).fill(1), new Float64Array(side)];
  return matrix.values.byteLength / time(15, () => nativeAlgebra.multiply(matrix, x, y));
}

if (flags.threads) setThreads(Number(flags.threads));
const { mass, stiffness, positions } = grid(
  Number(flags.side),
  flags.dimension === "3" ? 3 : 2,
  flags.boxes ? "boxes" : "simplices",
);
const size = mass.rows;
const [left, right] = [sum([1, mass], [10, stiffness]), sum([1, mass], [-10, stiffness])];
const options = { positions, ordering: flags.ordering as Ordering, expectedSolves: 200, method: "direct" } as const;
const vectors = randomVector(8 * size, 1);
const state = vectors.slice(0, size);
report("unknowns", String(size));
report("threads", String(threadCount()));

const residentBefore = process.memoryUsage.rss();
const system = {
  left: [{ weight: 1, matrix: left }],
  right: [[{ weight: 1, matrix: right }]],
  loads: denseMatrix(size, 1, state.slice()),
};
const setUpStart = performance.now();
const recurrence = nativeAlgebra.recurrence(system, options);
report("whole set-up of a recurrence", performance.now() - setUpStart, "ms");
report("growth of the peak memory", (1024 * process.resourceUsage().maxRSS - residentBefore) / 1e6, "MB");
recurrence.start([state]);
const amplitudes = Float64Array.of(1);
const step = time(100, () => recurrence.advance(amplitudes, state));
recurrence.dispose();

const { ordering, factorBytes, operations } = analyze(left, options);
report("ordering", ordering);
report(
  "ordering and analysis",
  time(3, () => analyze({ ...left, columnIndex: left.columnIndex.subarray() }, options)),
  "ms",
);
const cholesky = new Cholesky(left, options);
const factorization = time(3, () => cholesky.factorize(left.values));
report(
  "factorisation",
  factorization,
  `ms, ${(operations / 1e9).toFixed(2)} Gflop at ${(operations / factorization / 1e6).toFixed(1)} Gflop/s`,
);
report("factor", factorBytes / 1e6, "MB");
report(
  "solve",
  time(20, () => cholesky.solve(state)),
  "ms",
);
report("solve, each of 8 vectors", time(10, () => cholesky.solve(vectors)) / 8, "ms");
report(
  "product",
  time(20, () => nativeAlgebra.multiply(right, vectors.subarray(0, size), state)),
  "ms",
);
report("step", step, "ms");

const speed = bandwidth();
const floor = (factorBytes + right.values.byteLength + right.columnIndex.byteLength) / speed;
report("memory bandwidth", speed / 1e6, "GB/s");
report("floor: factor and matrix read once", floor, "ms");
report("step over floor", step / floor);
