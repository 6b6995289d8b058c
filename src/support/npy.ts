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

/** Reads version 1.0 of the format, in the order that `encodeNpy` writes. The values may share the bytes' memory. */
export function decodeNpy<Type extends NpyType>(bytes: Uint8Array, type: Type): NpyArray<Type> {
  const text = (from: number, to: number): string => String.fromCharCode(...bytes.subarray(from, to));
  if (text(0, MAGIC.length) !== MAGIC) throw new InputError("it is not a .npy array of version 1.0");
  const start = PREFIX_LENGTH + bytes[MAGIC.length] + 256 * bytes[MAGIC.length + 1];
  const header = text(PREFIX_LENGTH, start);
  if (!header.includes(`'descr': '${type}'`)) throw new InputError(`its type is not ${type}`);
  const axes = /'shape': \(([\d, ]*)\)/.exec(header);
  if (!axes) throw new InputError("it has no shape");
  const shape = (axes[1].match(/\d+/g) ?? []).map(Number);
  // NumPy calls an array with one long axis row-major, which is the same thing.
  if (shape.filter((length) => length > 1).length > 1 && !header.includes("'fortran_order': True")) {
    throw new InputError("it is not in column-major order");
  }
  const Values: { new (buffer: ArrayBuffer, offset: number, length: number): NpyValues; BYTES_PER_ELEMENT: number } =
    TYPES[type];
  const count = shape.reduce((product, length) => product * length, 1);
  if (count * Values.BYTES_PER_ELEMENT !== bytes.length - start)
    throw new InputError("its length does not fit its shape");
  const data = bytes.subarray(start);
  const aligned = data.byteOffset % Values.BYTES_PER_ELEMENT === 0 ? data : new Uint8Array(data);
  return { shape, values: new Values(aligned.buffer as ArrayBuffer, aligned.byteOffset, count) as NpyValues<Type> };
}
