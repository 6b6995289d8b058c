import { nativeKernels } from "../linalg/reduced-kernels.js";
import { readModel } from "./model-file/read.js";
import { ReducedModel } from "./reduced-model.js";

/** Opens a model file, for queries on the native core. */
export function openModel(bytes: Uint8Array | ArrayBuffer): ReducedModel {
  return new ReducedModel(readModel(bytes), nativeKernels);
}
