import { InputError, withPlace } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import { decodeText, readBytes } from "../files.js";
import { parseMat } from "./matlab.js";
import { parseMatrixMarket } from "./matrix-market.js";
import { parseNpy, parseNpz } from "./numpy.js";
import type { Catalogue, StoredMatrix } from "./stored.js";

/** Which matrix of a file is wanted. */
export interface Selection {
  readonly name?: string;
  /** The name to look for if none is given and the file holds several. */
  readonly fallback?: string;
}

/** Node holds no longer text. */
const MOST_TEXT_BYTES = 500e6;

function catalogueOf(bytes: Uint8Array, file: string): Catalogue {
  const start = String.fromCharCode(...bytes.subarray(0, 6));
  if (start === "\x93NUMPY") return new Map([["", () => parseNpy(bytes)]]);
  if (start.startsWith("PK")) return parseNpz(bytes);
  if (start === "MATLAB" || (/\.mat$/i.test(file) && !start.startsWith("%%"))) return parseMat(bytes);
  if (start.startsWith("\x1f\x8b")) throw new InputError("the file is compressed", { hint: "Unpack it with gunzip." });
  if (bytes.length > MOST_TEXT_BYTES)
    throw new InputError(`a text file can have ${MOST_TEXT_BYTES / 1e6} MB`, { hint: "Save the matrix as .npz." });
  return new Map([["", () => parseMatrixMarket(decodeText(bytes), file)]]);
}

/** Tells the format by the first bytes. */
export function parseMatrix(bytes: Uint8Array, file: string, { name, fallback = "" }: Selection = {}): StoredMatrix {
  return withPlace({ file }, () => {
    const catalogue = catalogueOf(bytes, file);
    const names = [...catalogue.keys()];
    const read = catalogue.get(name ?? (names.length === 1 ? names[0] : fallback));
    if (read) return read();
    if (names.length === 0) throw new InputError("the file holds no matrix");
    if (catalogue.has(""))
      throw new InputError("the file holds one matrix, with no name", { hint: 'Leave "name" out.' });
    if (name !== undefined) throw new InputError(`there is no matrix "${name}"`, { hint: suggest(name, names) });
    throw new InputError(`the file holds ${names.length} matrices`, {
      hint: `Pick one, as in {file: …, name: ${names[0]}}, from ${names.slice(0, 40).join(", ")}.`,
    });
  });
}

export const readMatrix = (path: string, selection?: Selection): StoredMatrix =>
  parseMatrix(readBytes(path), path, selection);
