import zlib from "node:zlib";
import { readBytes } from "../io/files.js";
import { nativeKernels } from "../linalg/reduced-kernels.js";
import { Archive } from "../reduce/model-file/archive.js";
import { readModel } from "../reduce/model-file/read.js";
import { firstOrder } from "../reduce/online/first-order.js";
import { ReducedModel } from "../reduce/reduced-model.js";
import { withPlace } from "../support/errors.js";

/** `loadModel` for a command whose time is mostly its start: the code of other families starts only for their files. */
export async function loadModelLazily(file: string): Promise<ReducedModel> {
  const bytes = readBytes(file);
  const archive = withPlace({ file }, () => new Archive(bytes, zlib.crc32));
  const isFirstOrder = archive.manifest.kind === firstOrder.kind;
  const families = isFirstOrder ? [firstOrder] : (await import("../reduce/families.js")).FAMILIES;
  return withPlace({ file }, () => new ReducedModel(readModel(archive, families), nativeKernels));
}
