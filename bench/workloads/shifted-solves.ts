import { loadProblem } from "../../src/index.js";
import { toSparse } from "../../src/linalg/sparse/build.js";
import { ShiftedSolver } from "../../src/linalg/sparse/shifted.js";
import { SparseSolver } from "../../src/linalg/sparse/solver.js";
import { discretize } from "../../src/space/discretize/index.js";
import { groupsOf } from "../../src/time/transform/system.js";
import { benchFile } from "../support/chronopde.js";
import { agreement, ratio, spread, type Workload } from "../support/workload.js";

const FREQUENCIES = [10, 30, 100, 300];

function timed(work: () => number[]): { seconds: number; busy: number; answers: number[] } {
  const [started, usage] = [performance.now(), process.cpuUsage()];
  const answers = work();
  const { user, system } = process.cpuUsage(usage);
  return { seconds: (performance.now() - started) / 1000, busy: (user + system) / 1e6, answers };
}

export const workload: Workload = {
  description: "four systems K + iωM with 65 025 unknowns, in process: complex symmetric Cholesky against sparse LU",
  async run({ quick, repeats }) {
    const problem = await loadProblem(benchFile("problems/heat-2d.yaml"), {
      set: { "domain.cells": quick ? 64 : 256 },
    });
    const { model } = discretize(problem);
    const groups = groupsOf(model, {}).sort((a, b) => a.symbol.power - b.symbol.power);
    const [stiffness, mass] = groups.map(({ matrix }) => toSparse(matrix));
    const options = { expectedSolves: 1000, positions: model.positions };
    const length = 2 * model.size;
    const symmetric = (): number[] => {
      const vectors = new Float64Array(length * FREQUENCIES.length).fill(1);
      const weights = Float64Array.from(FREQUENCIES.flatMap((frequency) => [1, 0, 0, frequency]));
      new ShiftedSolver([stiffness, mass], options).solve(weights, vectors);
      return FREQUENCIES.map((_, k) => vectors[k * length]);
    };
    let name = "";
    const pivoting = (): number[] => {
      let solver: SparseSolver | undefined;
      const answers = FREQUENCIES.map((frequency) => {
        const values = new Float64Array(2 * mass.values.length);
        for (let k = 0; k < mass.values.length; k++) {
          values[2 * k] = stiffness.values[k];
          values[2 * k + 1] = frequency * mass.values[k];
        }
        const matrix = { ...mass, kind: "complex-sparse" as const, values };
        solver?.refactorize(matrix);
        solver ??= new SparseSolver(matrix, { ...options, method: "direct" });
        const vector = new Float64Array(length).fill(1);
        solver.solve(vector);
        name = solver.method;
        return vector[0];
      });
      solver?.dispose();
      return answers;
    };
    const series = [symmetric, pivoting].map((work) => Array.from({ length: repeats }, () => timed(work)));
    const [seconds, busy] = (["seconds", "busy"] as const).map((key) =>
      series.map((runs) => spread(runs.map((run) => run[key]))),
    );
    const [ours, theirs] = series.map(([{ answers }]) => answers);
    return {
      measurements: ["complex symmetric Cholesky", name].map((label, k) => ({
        name: label,
        repeats,
        seconds: seconds[k],
      })),
      figures: [
        { name: "speed-up", value: ratio(seconds[1], seconds[0]), target: { atLeast: 1 } },
        { name: "the same in processor time", value: ratio(busy[1], busy[0]) },
      ],
      checks: [
        agreement(
          "same solutions",
          ours.map((value, k) => [value, theirs[k]]),
          1e-8,
        ),
      ],
    };
  },
};
