import { InputError } from "../../support/errors.js";
import { addon, callNative } from "../addon.js";
import type { Dense } from "./matrix.js";

/** What is done to a matrix before it is used. For a real matrix the last two are the same. */
export type Operation = "plain" | "transpose" | "adjoint";

type Values = Float64Array;
type Parts = [values: Values, rows: number, columns: number];

/** The parameters of the kernels in native/dense/, which say what they mean. */
interface Signatures {
  multiply: [...Parts, number, ...Parts, number, ...Parts, number, number];
  triangularSolve: [...Parts, boolean, number, Values];
  luFactorize: [...Parts, Int32Array];
  luSolve: [...Parts, Int32Array, Values, boolean];
  choleskyFactorize: Parts;
  choleskySolve: [...Parts, Values];
  ldlFactorize: [...Parts, Int32Array];
  ldlSolve: [...Parts, Int32Array, Values];
  bandedFactorize: [...Parts, number, ...Parts, Int32Array];
  bandedSolve: [...Parts, number, Int32Array, Values, boolean];
  tridiagonalFactorize: [...Parts, ...Parts, Int32Array];
  tridiagonalSolve: [...Parts, Int32Array, Values, boolean];
  qr: [...Parts, ...Parts, ...Parts];
  svd: [...Parts, Values, ...Parts, ...Parts];
  leastSquares: [...Parts, ...Parts, number, ...Parts];
  symmetricEigen: [...Parts, boolean, ...Parts, Values, ...Parts];
  eigen: [...Parts, boolean, ...Parts, Values, ...Parts];
}

type Kernels = { [Name in keyof Signatures]: (complex: boolean, ...parameters: Signatures[Name]) => number };

/** Calls the real or the complex kernel, as `model` is. */
export function kernel<Name extends keyof Signatures>(
  name: Name,
  model: Dense,
  ...parameters: Signatures[Name]
): number {
  const run = addon<{ dense: Kernels }>().dense[name];
  return callNative(() => run(model.kind === "complex", ...parameters));
}

/** A matrix as the kernels take it. No matrix stands for a result that is not wanted. */
export function parts(matrix?: Dense): Parts {
  return matrix ? [matrix.values, matrix.rows, matrix.columns] : [new Float64Array(0), 0, 0];
}

const operations: readonly Operation[] = ["plain", "transpose", "adjoint"];

export function operationCode(operation: Operation): number {
  const code = operations.indexOf(operation);
  if (code < 0) throw new InputError(`unknown operation "${operation}"`, { hint: `Use ${operations.join(", ")}.` });
  return code;
}
