import zlib from "node:zlib";
import { nativeKernels } from "../linalg/reduced-kernels.js";
import { FAMILIES } from "./families.js";
import { Archive } from "./model-file/archive.js";
import { readModel } from "./model-file/read.js";
import { signalRewrite } from "./online/signals.js";
import { ReducedModel } from "./reduced-model.js";

/** Opens a model file, for queries on the native core. */
export function openModel(bytes: Uint8Array | ArrayBuffer): ReducedModel {
  // Node has its own CRC-32 from version 20.15 on.
  return new ReducedModel(readModel(new Archive(bytes, zlib.crc32), FAMILIES), nativeKernels, signalRewrite);
}
