export {
  type FirstOrderSystem,
  type IntegrateOptions,
  integrateFirstOrder,
  integrateSecondOrder,
  type SecondOrderSystem,
  type TimeState,
} from "./integrate.js";
export { type SpaceTimeTerm, solveAllAtOnce, spaceTimeMatrix } from "./strips/all-at-once.js";
export { eliminator, kroneckerProduct, rieszMatrix, shifter } from "./strips/matrices.js";
export {
  applyStrip,
  grunwaldStrip,
  type StripMatrix,
  stripInverse,
  stripMatrix,
  stripProduct,
  stripShift,
  stripSum,
  stripToDense,
  stripTranspose,
} from "./strips/strip.js";
