import type { Bindings } from "../expression/compile.js";
import { nativeKernels } from "../linalg/reduced-kernels.js";
import { FAMILIES } from "../reduce/families.js";
import { Archive } from "../reduce/model-file/archive.js";
import { readModel } from "../reduce/model-file/read.js";
import { ReducedModel } from "../reduce/reduced-model.js";
import { ChronopdeError } from "../support/errors.js";

/**
 * The worst relative bound at some points, had the model answered with each of these counts of modes. A file holds its
 * modes in order, and the count that answers is one number in its manifest. NaN where the model then has no answer, or
 * where its family's files cannot be read with another count.
 */
export function truncatedBounds(
  model: ReducedModel,
  counts: readonly number[],
  points: readonly Bindings[],
): Float64Array {
  const archive = new Archive(model.toBytes());
  return Float64Array.from(counts, (modes) => {
    archive.manifest.modes = modes;
    try {
      const truncated = new ReducedModel(readModel(archive, FAMILIES), nativeKernels);
      const answers = points.map((point) => truncated.query(point));
      return Math.max(...answers.map((answer) => (answer.modes === modes ? answer.bound : Number.NaN)));
    } catch (error) {
      if (error instanceof ChronopdeError) return Number.NaN;
      throw error;
    }
  });
}
