import { portableKernels } from "./linalg/portable-reduced-kernels.js";
import { FAMILIES } from "./reduce/families.js";
import { Archive } from "./reduce/model-file/archive.js";
import { readModel } from "./reduce/model-file/read.js";
import { signalRewrite } from "./reduce/online/signals.js";
import { ReducedModel } from "./reduce/reduced-model.js";

export type { Parameter } from "./model/parameters.js";
export type { Answer, BoundedAnswer, QueryOptions } from "./reduce/online/family.js";
export type { FieldSeries, ReducedModel } from "./reduce/reduced-model.js";
export type { Field, Fields } from "./space/fields.js";
export { ChronopdeError, InputError, RunError } from "./support/errors.js";

/** Opens a model file. It needs no native code and nothing of Node. */
export function openModel(bytes: Uint8Array | ArrayBuffer): ReducedModel {
  return new ReducedModel(readModel(new Archive(bytes), FAMILIES), portableKernels, signalRewrite);
}
