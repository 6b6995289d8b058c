import { portableKernels } from "./linalg/portable-reduced-kernels.js";
import { FAMILIES } from "./reduce/families.js";
import { Archive } from "./reduce/model-file/archive.js";
import { readModel } from "./reduce/model-file/read.js";
import { signalRewrite } from "./reduce/online/signals.js";
import { ReducedModel } from "./reduce/reduced-model.js";

export type { Parameter } from "./model/parameters.js";
export type { Answer, BoundedAnswer, GivenSignal, QueryOptions } from "./reduce/online/family.js";
export type { FieldSeries, ReducedModel } from "./reduce/reduced-model.js";
export {
  type Distribution,
  type OutputStatistics,
  type Statistics,
  type StatisticsOptions,
  statistics,
} from "./reduce/statistics.js";
export type { Field, Fields } from "./space/fields.js";
export { type FitOptions, fit } from "./study/fit/fit.js";
export type { Measurements } from "./study/fit/measurements.js";
export type { Fit, FittedOutput, FittedParameter } from "./study/fit/result.js";
export { ChronopdeError, InputError, RunError } from "./support/errors.js";

/** Opens a model file. It needs no native code and nothing of Node. */
export function openModel(bytes: Uint8Array | ArrayBuffer): ReducedModel {
  return new ReducedModel(readModel(new Archive(bytes), FAMILIES), portableKernels, signalRewrite);
}
