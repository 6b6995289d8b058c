import { withPlace } from "../../support/errors.js";
import { decodeText, readBytes } from "../files.js";
import { parseMatrixMarket } from "./matrix-market.js";
import type { StoredMatrix } from "./stored.js";

export function readMatrix(path: string, _name?: string): StoredMatrix {
  const bytes = readBytes(path);
  return withPlace({ file: path }, () => parseMatrixMarket(decodeText(bytes), path));
}
