import { InputError } from "./errors.js";

const TYPES = { "<f8": Float64Array, "<i4": Int32Array, "|u1": Uint8Array };
export type NpyType = keyof typeof TYPES;
export type NpyValues<Type extends NpyType = NpyType> = (typeof TYPES)[Type]["prototype"];

/** An array in NumPy's .npy format. With more than one axis, the first varies fastest. */
export interface NpyArray<Type extends NpyType = NpyType> {
  readonly shape: readonly number[];
  readonly values: NpyValues<Type>;
}

const MAGIC = "\x93NUMPY\x01\x00";
const PREFIX_LENGTH = MAGIC.length + 2;
const ALIGNMENT = 64;
const LONGEST_HEADER = 10_000;

export function encodeNpy({ shape, values }: NpyArray): Uint8Array {
  const type = Object.entries(TYPES).find(([, Values]) => values instanceof Values)?.[0];
  const axes = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const fields = `{'descr': '${type}', 'fortran_order': ${shape.length > 1 ? "True" : "False"}, 'shape': (${axes}), }`;
  const start = Math.ceil((PREFIX_LENGTH + fields.length + 1) / ALIGNMENT) * ALIGNMENT;
  const length = start - PREFIX_LENGTH;
  const header = `${MAGIC}${String.fromCharCode(length & 255, length >> 8)}${fields.padEnd(length - 1)}\n`;
  const bytes = new Uint8Array(start + values.byteLength);
  for (let i = 0; i < start; i++) bytes[i] = header.charCodeAt(i);
  bytes.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), start);
  return bytes;
}

/** What the header of a .npy array says, in any version of the format, and the bytes that follow it. */
export function npyContents(bytes: Uint8Array): {
  type: string;
  shape: number[];
  isColumnMajor: boolean;
  data: Uint8Array;
} {
  const text = (from: number, to: number): string => String.fromCharCode(...bytes.subarray(from, to));
  const version = bytes[6];
  if (text(0, 6) !== MAGIC.slice(0, 6) || !(version >= 1 && version <= 3))
    throw new InputError("it is not a .npy array");
  const prefix = version === 1 ? PREFIX_LENGTH : PREFIX_LENGTH + 2;
  const length = bytes.subarray(MAGIC.length, prefix).reduceRight((sum, byte) => 256 * sum + byte, 0);
  const header = text(prefix, prefix + Math.min(length, LONGEST_HEADER)).replaceAll('"', "'");
  const [type, order, axes] = [
    /'descr':\s*'(.*?)'/,
    /'fortran_order':\s*(True|False)/,
    /'shape':\s*\(([\dL, ]*)\)/,
  ].map((pattern) => pattern.exec(header)?.[1]);
  if (type === undefined || order === undefined) throw new InputError("it is not an array of one plain type");
  if (axes === undefined) throw new InputError("it has no shape");
  const shape = (axes.match(/\d+/g) ?? []).map(Number);
  return { type, shape, isColumnMajor: order === "True", data: bytes.subarray(prefix + length) };
}

/** Reads an array of a known type, in the order that `encodeNpy` writes. The values may share the bytes' memory. */
export function decodeNpy<Type extends NpyType>(bytes: Uint8Array, type: Type): NpyArray<Type> {
  const { type: found, shape, isColumnMajor, data } = npyContents(bytes);
  if (found !== type) throw new InputError(`its type is not ${type}`);
  // NumPy calls an array with one long axis row-major, which is the same thing.
  if (shape.filter((length) => length > 1).length > 1 && !isColumnMajor) {
    throw new InputError("it is not in column-major order");
  }
  const Values: { new (buffer: ArrayBuffer, offset: number, length: number): NpyValues; BYTES_PER_ELEMENT: number } =
    TYPES[type];
  const count = shape.reduce((product, length) => product * length, 1);
  if (count * Values.BYTES_PER_ELEMENT !== data.length) throw new InputError("its length does not fit its shape");
  const aligned = data.byteOffset % Values.BYTES_PER_ELEMENT === 0 ? data : new Uint8Array(data);
  return { shape, values: new Values(aligned.buffer as ArrayBuffer, aligned.byteOffset, count) as NpyValues<Type> };
}
