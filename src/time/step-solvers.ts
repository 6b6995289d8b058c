import type { ComplexSolver, Solver } from "../linalg/algebra.js";
import type { Matrix } from "../linalg/matrix.js";
import { blockMatrix } from "./blocks.js";
import { isSameWeight, RecentSolvers } from "./solver-cache.js";
import { type System, solverOptions } from "./system.js";

/** Factorises a matrix of several blocks, whose unknowns have no single place in space. */
export function factorizeBlocks({ model, run }: System, matrix: Matrix): Solver {
  const solver = model.algebra.factorize(matrix, {
    ...solverOptions(model, run),
    positions: undefined,
    method: "direct",
  });
  run.log?.solver(solver.method);
  return solver;
}

/** For an algebra without complex numbers: the real system of twice the size. */
function embedded(system: System, real: Matrix, imaginary: Matrix): ComplexSolver {
  const { size } = system;
  const blocks = [
    { row: 0, column: 0, matrix: real },
    { row: 0, column: 1, matrix: imaginary, weight: -1 },
    { row: 1, column: 0, matrix: imaginary },
    { row: 1, column: 1, matrix: real },
  ];
  const solver = factorizeBlocks(system, blockMatrix(system.model.algebra, 2, blocks));
  const apart = new Float64Array(2 * size);
  return {
    method: solver.method,
    solve(vector) {
      for (let k = 0; k < apart.length; k++) apart[(k >> 1) + (k & 1) * size] = vector[k];
      solver.solve(apart);
      for (let k = 0; k < apart.length; k++) vector[k] = apart[(k >> 1) + (k & 1) * size];
    },
    dispose: () => solver.dispose(),
  };
}

/** Solvers by step length, for the matrix with these real and imaginary factors in place of the time derivatives. */
export function complexSolvers(
  system: System,
  factors: (step: number) => [real: number[], imaginary: number[]],
): RecentSolvers<number, ComplexSolver> {
  const { model, run } = system;
  return new RecentSolvers(isSameWeight, (step) => {
    const [real, imaginary] = factors(step);
    const solver =
      model.algebra.factorizeComplex?.(system.parts(real), system.parts(imaginary), solverOptions(model, run)) ??
      embedded(system, system.matrix(real), system.matrix(imaginary));
    run.log?.solver(solver.method);
    return solver;
  });
}
