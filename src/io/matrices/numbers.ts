import { InputError } from "../../support/errors.js";

type Getter = (view: DataView, offset: number, isLittleEndian: boolean) => number;

/** By NumPy's names: a letter for the kind, and the size in bytes. */
const GETTERS: Readonly<Record<string, Getter>> = {
  b1: (view, offset) => view.getUint8(offset),
  i1: (view, offset) => view.getInt8(offset),
  u1: (view, offset) => view.getUint8(offset),
  i2: (view, offset, order) => view.getInt16(offset, order),
  u2: (view, offset, order) => view.getUint16(offset, order),
  i4: (view, offset, order) => view.getInt32(offset, order),
  u4: (view, offset, order) => view.getUint32(offset, order),
  i8: (view, offset, order) => Number(view.getBigInt64(offset, order)),
  u8: (view, offset, order) => Number(view.getBigUint64(offset, order)),
  f4: (view, offset, order) => view.getFloat32(offset, order),
  f8: (view, offset, order) => view.getFloat64(offset, order),
};

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export function decodeNumbers(bytes: Uint8Array, type: string, isLittleEndian: boolean): Float64Array {
  if (!Object.hasOwn(GETTERS, type)) {
    throw new InputError(`entries of the type ${type.slice(0, 20)} cannot be read`, {
      hint: "Save integers, or floating-point numbers of 32 or 64 bits.",
    });
  }
  const [get, view, size] = [GETTERS[type], viewOf(bytes), Number(type.slice(1))];
  if (bytes.length % size !== 0) throw new InputError("an array ends in the middle of a number");
  const values = new Float64Array(bytes.length / size);
  for (let k = 0; k < values.length; k++) values[k] = get(view, k * size, isLittleEndian);
  return values;
}
