import { readBytes } from "../io/files.js";
import { openModel } from "../reduce/open-native.js";
import type { ReducedModel } from "../reduce/reduced-model.js";
import { withPlace } from "../support/errors.js";

export function loadModel(file: string): ReducedModel {
  const bytes = readBytes(file);
  return withPlace({ file }, () => openModel(bytes));
}
