import { inflateSync } from "node:zlib";
import { InputError } from "../../support/errors.js";
import { decodeNumbers, viewOf } from "./numbers.js";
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

interface Element {
  readonly type: number;
  readonly data: Uint8Array;
}

const HEADER_LENGTH = 128;
const NUMBER_TYPES: Readonly<Record<number, string>> = {
  1: "i1",
  2: "u1",
  3: "i2",
  4: "u2",
  5: "i4",
  6: "u4",
  7: "f4",
  9: "f8",
  12: "i8",
  13: "u8",
};
const [ARRAY, COMPRESSED] = [14, 15];
/** The classes from `SPARSE` to `LAST_NUMERIC` hold numbers. */
const [STRUCT, SPARSE, LAST_NUMERIC] = [2, 5, 15];
const [IS_COMPLEX, IS_LOGICAL] = [0x800, 0x200];
const DEEPEST_STRUCT = 8;

const damaged = (what: string, cause?: unknown): InputError =>
  new InputError(`the file is damaged: ${what}`, { cause });
const textOf = (bytes: Uint8Array): string => new TextDecoder().decode(bytes).split("\0")[0];

class MatFile {
  readonly variables = new Map<string, () => StoredMatrix>();

  constructor(private readonly isLittleEndian: boolean) {}

  *elements(bytes: Uint8Array): Generator<Element> {
    const view = viewOf(bytes);
    for (let offset = 0; offset < bytes.length; ) {
      if (offset + 8 > bytes.length) throw damaged("it is cut short");
      const tag = view.getUint32(offset, this.isLittleEndian);
      // Up to four bytes of data share eight bytes with their tag.
      const isSmall = tag > 0xffff;
      const length = isSmall ? tag >>> 16 : view.getUint32(offset + 4, this.isLittleEndian);
      const start = offset + (isSmall ? 4 : 8);
      if (start + length > bytes.length || (isSmall && length > 4)) throw damaged("it is cut short");
      yield { type: tag & 0xffff, data: bytes.subarray(start, start + length) };
      offset += tag === COMPRESSED ? 8 + length : 8 * Math.ceil((start - offset + length) / 8);
    }
  }

  private numbers(element: Element | undefined): Float64Array {
    const type = element && NUMBER_TYPES[element.type];
    if (!type) throw damaged("a variable lacks its numbers");
    return decodeNumbers(element.data, type, this.isLittleEndian);
  }

  private matrix(flags: number, dimensions: Float64Array, body: readonly Element[]): StoredMatrix {
    if (dimensions.length !== 2) throw new InputError(`an array of ${dimensions.slice(0, 9).join(" × ")} is no matrix`);
    const [rows, columns] = dimensions;
    const partsFrom = (k: number): Parts =>
      flags & IS_COMPLEX ? [this.numbers(body[k]), this.numbers(body[k + 1])] : [this.numbers(body[k])];
    if ((flags & 0xff) !== SPARSE) return fromColumnMajor(rows, columns, partsFrom(0));
    const rowOf = this.numbers(body[0]);
    const columnOf = expandStarts(this.numbers(body[1]), columns, rowOf.length);
    const used = (values: Float64Array): Float64Array => values.subarray(0, columnOf.length);
    // The stored entries of a logical matrix are all true, whatever type they are tagged with.
    const parts: Parts = flags & IS_LOGICAL ? [rowOf.map(() => 1)] : partsFrom(2);
    return fromCoordinates(rows, columns, used(rowOf), columnOf, mapParts(parts, used));
  }

  /** Lists a matrix, or those in a struct, and passes over anything else. A struct's fields come with their path. */
  add({ type, data }: Element, path: readonly string[] = []): void {
    if (type !== ARRAY || data.length === 0) return;
    const [flagElement, sizeElement, nameElement, ...body] = this.elements(data);
    const [flags] = this.numbers(flagElement);
    const kind = flags & 0xff;
    if (kind !== STRUCT && (kind < SPARSE || kind > LAST_NUMERIC)) return;
    if (!nameElement) throw damaged("a variable lacks its name");
    const dimensions = this.numbers(sizeElement);
    const names = path.length > 0 ? path : [textOf(nameElement.data)];
    // MATLAB keeps the contents of its objects in an array without a name.
    if (names[0] === "") return;
    if (kind !== STRUCT) this.variables.set(names.join("."), () => this.matrix(flags, dimensions, body));
    else if (dimensions.every((length) => length === 1) && names.length <= DEEPEST_STRUCT) {
      const [width] = this.numbers(body[0]);
      for (const [k, field] of body.slice(2).entries())
        this.add(field, [...names, textOf(body[1].data.subarray(k * width, (k + 1) * width))]);
    }
  }
}

function inflate(bytes: Uint8Array): Uint8Array {
  try {
    return inflateSync(bytes, { maxOutputLength: MOST_UNPACKED_BYTES });
  } catch (cause) {
    throw damaged("a compressed variable does not unpack", cause);
  }
}

/** The matrices in a MAT-file of level 5, which MATLAB writes with -v6 and -v7. */
export function parseMat(bytes: Uint8Array): Catalogue {
  const mark = textOf(bytes.subarray(HEADER_LENGTH - 2, HEADER_LENGTH));
  if ((mark !== "IM" && mark !== "MI") || viewOf(bytes).getUint16(HEADER_LENGTH - 4, mark === "IM") !== 0x100) {
    throw new InputError("this is not a MAT-file of level 5", {
      hint: "Files of version 7.3 (HDF5) or 4, and Octave's text files, are not read. Save it with the option -v7.",
    });
  }
  const file = new MatFile(mark === "IM");
  for (const element of file.elements(bytes.subarray(HEADER_LENGTH))) {
    for (const inner of element.type === COMPRESSED ? file.elements(inflate(element.data)) : [element]) file.add(inner);
  }
  return file.variables;
}
