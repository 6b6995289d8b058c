import { addon, callNative } from "./addon.js";
import { denseAlgebra } from "./dense/algebra.js";
import type { ReducedKernels } from "./portable-reduced-kernels.js";

type Exports = { reduced: Omit<ReducedKernels, "algebra"> };

/** The inner loops of a query, on the native core. */
export const nativeKernels: ReducedKernels = {
  algebra: denseAlgebra,
  march: (...args) => callNative(() => addon<Exports>().reduced.march(...args)),
  residualNorms: (...args) => callNative(() => addon<Exports>().reduced.residualNorms(...args)),
};
