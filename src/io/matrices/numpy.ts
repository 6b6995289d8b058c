import { unzipSync } from "fflate";
import { InputError } from "../../support/errors.js";
import { npyContents } from "../../support/npy.js";
import { decodeNumbers } from "./numbers.js";
import {
  type Catalogue,
  expandStarts,
  fromColumnMajor,
  fromCoordinates,
  MOST_UNPACKED_BYTES,
  mapParts,
  type Parts,
  type StoredMatrix,
} from "./stored.js";

const MOST_ARRAYS = 10_000;
/** The most that deflate can shrink data. */
const LARGEST_EXPANSION = 1032;

/** The entries come with the last axis varying fastest, or the first if `columnMajor` is asked for. */
export function readArray(bytes: Uint8Array, columnMajor = false): { shape: readonly number[]; parts: Parts } {
  const { type, shape, isColumnMajor, data } = npyContents(bytes);
  const isComplex = type[1] === "c";
  const numbers = decodeNumbers(data, isComplex ? `f${Number(type.slice(2)) / 2}` : type.slice(1), type[0] !== ">");
  const count = shape.reduce((product, length) => product * length, 1);
  if (numbers.length !== (isComplex ? 2 : 1) * count) throw new InputError("an array's length does not fit its shape");
  const half = (first: number): Float64Array => new Float64Array(count).map((_, k) => numbers[2 * k + first]);
  const parts: Parts = isComplex ? [half(0), half(1)] : [numbers];
  if (isColumnMajor === columnMajor || shape.length < 2) return { shape, parts };
  const axes = isColumnMajor ? shape : shape.toReversed();
  const reversed = (position: number): number => {
    let [rest, source] = [position, 0];
    for (let axis = axes.length - 1; axis >= 0; rest = Math.floor(rest / axes[axis--]))
      source = source * axes[axis] + (rest % axes[axis]);
    return source;
  };
  return { shape, parts: mapParts(parts, (values) => values.map((_, k) => values[reversed(k)])) };
}

export function parseNpy(bytes: Uint8Array): StoredMatrix {
  const { shape, parts } = readArray(bytes, true);
  if (shape.length > 2) throw new InputError(`an array of ${shape.join(" × ")} is no matrix`);
  return fromColumnMajor(shape[0] ?? 1, shape[1] ?? 1, parts);
}

/** The arrays that `scipy.sparse.save_npz` writes. */
function parseSparse(entry: (name: string) => Uint8Array): StoredMatrix {
  const numbers = (name: string): Float64Array => readArray(entry(name)).parts[0];
  const format = String.fromCharCode(...npyContents(entry("format")).data.subarray(0, 16)).replaceAll("\0", "");
  const [rows, columns] = numbers("shape");
  const { shape, parts } = readArray(entry("data"));
  if (format === "coo") return fromCoordinates(rows, columns, numbers("row"), numbers("col"), parts);
  if (format === "dia") {
    // Entry j of a stored diagonal lies in column j.
    const [offsets, length] = [numbers("offsets"), shape[1]];
    if (shape.length !== 2 || offsets.length !== shape[0])
      throw new InputError("the diagonals do not fit their offsets");
    const rowAt = (k: number): number => (k % length) - offsets[Math.floor(k / length)];
    const inside = parts[0].map((_, k) => k).filter((k) => k % length < columns && rowAt(k) >= 0 && rowAt(k) < rows);
    const kept = mapParts(parts, (values) => inside.map((k) => values[k]));
    return fromCoordinates(
      rows,
      columns,
      inside.map(rowAt),
      inside.map((k) => k % length),
      kept,
    );
  }
  if (!["csr", "csc", "bsr"].includes(format)) throw new InputError(`there is no sparse format "${format}"`);
  const [, height = 1, width = 1] = shape;
  const indices = numbers("indices");
  const lines = expandStarts(
    numbers("indptr"),
    format === "csc" ? columns : rows / height,
    Math.min(shape[0], indices.length),
  );
  const area = height * width;
  const used = mapParts(parts, (values) => values.subarray(0, lines.length * area));
  const major = used[0].map((_, k) => lines[Math.floor(k / area)] * height + Math.floor((k % area) / width));
  const minor = used[0].map((_, k) => indices[Math.floor(k / area)] * width + (k % width));
  return format === "csc"
    ? fromCoordinates(rows, columns, minor, major, used)
    : fromCoordinates(rows, columns, major, minor, used);
}

/** The names in an archive, and the bytes of the wanted one. */
function unzip(bytes: Uint8Array, wanted?: string): { names: string[]; content?: Uint8Array } {
  const names: string[] = [];
  try {
    const [content] = Object.values(
      unzipSync(bytes, {
        filter({ name, originalSize }) {
          if (names.push(name.replace(/\.npy$/, "")) > MOST_ARRAYS)
            throw new InputError(`the archive has more than ${MOST_ARRAYS} arrays`);
          if (names.at(-1) !== wanted || names.indexOf(wanted ?? "") < names.length - 1) return false;
          if (originalSize <= Math.min(MOST_UNPACKED_BYTES, LARGEST_EXPANSION * bytes.length)) return true;
          throw new InputError(`the array ${wanted} would unpack to ${originalSize} bytes, which is too many`);
        },
      }),
    );
    return { names, content };
  } catch (cause) {
    throw cause instanceof InputError ? cause : new InputError("the archive is cut short or damaged", { cause });
  }
}

export function parseNpz(bytes: Uint8Array): Catalogue {
  const { names } = unzip(bytes);
  const entry = (name: string): Uint8Array => {
    const { content } = unzip(bytes, name);
    if (content) return content;
    throw new InputError(`the archive lacks the array "${name}"`);
  };
  if (["format", "shape", "data"].every((name) => names.includes(name)))
    return new Map([["", () => parseSparse(entry)]]);
  return new Map(names.map((name) => [name, () => parseNpy(entry(name))]));
}
